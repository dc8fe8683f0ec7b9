"""The study page of a line."""
