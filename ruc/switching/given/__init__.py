"""A schedule that someone proposes. Nothing is searched for: it is dispatched, and held to the rules."""
