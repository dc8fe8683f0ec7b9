"""Running in production: logs, metrics, single sign-on and backups."""
