"""Studies arrange the steps, and hold no mathematics of their own."""
