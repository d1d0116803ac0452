"""The tables of a result: their columns, and the claims that may be made from them."""
