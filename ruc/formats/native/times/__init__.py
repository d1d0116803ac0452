"""From the cells that say when, to the order of their rows and the times of the periods."""
