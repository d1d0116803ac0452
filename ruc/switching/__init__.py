"""Transmission switching: candidates, the MIP, the searches and the day's schedule."""
