"""Pages for the watched folders."""
