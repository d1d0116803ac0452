"""A result: its tables, its folder and its report."""
