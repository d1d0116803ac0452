"""The checks of a result's AC tables."""
