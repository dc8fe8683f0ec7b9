"""Users, their roles and API tokens, and the audit trail."""
