"""The tables of a result: their columns, and what may be claimed from them."""
