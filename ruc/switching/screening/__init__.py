"""Screening: the actions that are worth a trial, judged from a solved hour's flows and prices."""
