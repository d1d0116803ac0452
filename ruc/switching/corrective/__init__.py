"""Corrective switching: the remedies that act only once an outage has happened."""
