"""Lines, their parts and their revisions."""
