"""Strokes near a route, and what they say of a fault's cause and place. See docs/lightning.md."""
