"""The checks of corrective switching: the state that waits for each remedy, and the state after it."""
