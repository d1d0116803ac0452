"""Studies of many days: each begins where the last one ended, or from a warm-up of its own."""
