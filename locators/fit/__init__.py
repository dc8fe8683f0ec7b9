"""The whole-line fit and its interval."""
