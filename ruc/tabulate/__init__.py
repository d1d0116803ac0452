"""The tables of a result, made from a solved day."""
