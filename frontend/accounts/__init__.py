"""Logging in, preferences, users and the audit trail."""
