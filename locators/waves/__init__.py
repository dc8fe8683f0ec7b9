"""Travelling waves: fronts and their echoes, and the likelihood that they give along a line."""
