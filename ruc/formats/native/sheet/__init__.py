"""One table as it was typed: its file, its header, its headings and its totals."""
