"""Day-ahead security-constrained unit commitment with optimal transmission switching."""
