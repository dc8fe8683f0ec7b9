"""Noticing that faultspan itself is failing, and saying so: a failure must not look like calm."""
