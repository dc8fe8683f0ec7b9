"""Webhook endpoints, the allow-list and the delivery log."""
