"""Dropping records on the page, and following them to their events."""
