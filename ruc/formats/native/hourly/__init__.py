"""Tables of values by hour, in each of their layouts."""
