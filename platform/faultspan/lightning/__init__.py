"""Strokes near the lines: taking them in, keeping them, and offering them to events."""
