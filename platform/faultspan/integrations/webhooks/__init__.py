"""Signed notices to other systems, sent from an outbox."""
