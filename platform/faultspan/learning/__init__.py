"""Proposals to correct a line's data, learnt from its events."""
