"""Imports of lines and towers: a draft, its preview, and an all-or-nothing commit."""
