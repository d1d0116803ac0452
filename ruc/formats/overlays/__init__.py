"""Files that are laid over a case: units, load, a profile, outages and a commitment."""
