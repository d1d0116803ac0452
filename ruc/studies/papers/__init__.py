"""The studies of published papers: a sweep, a sample, and switching on the AC model."""
