"""Background work that survives a crash: rows in the database, with Celery as the wake-up."""
