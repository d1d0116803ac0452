"""A result's tables, read into the arrays that the checks compare."""
