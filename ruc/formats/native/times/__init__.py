"""Dates and times in tables: from their cells to the order of the rows and the start of each period."""
