"""Switching under an AC validator, and switching on the AC model itself."""
