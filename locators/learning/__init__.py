"""Learning a line's real parameters from what its recorders and crews have seen."""
