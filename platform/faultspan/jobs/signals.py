from django.dispatch import Signal

#: Sent with ``queue``, once a job that can run at once has been committed.
job_due = Signal()
