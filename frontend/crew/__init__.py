"""The crew's phone pages."""
