"""Finding events, and everything about one."""
