"""Studies of how well faults can be located on a line."""
