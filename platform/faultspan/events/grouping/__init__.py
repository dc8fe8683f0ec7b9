"""The third step: keep a line's events in step with its records, and merge and split them."""
