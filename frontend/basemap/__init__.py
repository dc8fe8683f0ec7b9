"""Choosing the maps' background, and serving its tiles."""
