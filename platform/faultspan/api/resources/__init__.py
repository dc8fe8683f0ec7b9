"""A module for each resource: its JSON, its filters and its routes."""
