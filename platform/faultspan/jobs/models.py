from django.db import models
from django.utils import timezone


class Queue(models.TextChoices):
    """Each has its own workers, so that a fault never waits behind other work."""

    FAULTS = "faults"
    DELIVERIES = "deliveries"
    BULK = "bulk"


class Job(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    name = models.CharField(max_length=200)
    arguments = models.JSONField(default=dict)
    #: A digest of the name and the arguments.
    key = models.CharField(max_length=64, db_index=True)
    queue = models.CharField(max_length=20, choices=Queue)
    #: Work on old data, which runs only while its queue has no live work due.
    backlog = models.BooleanField(default=False, db_default=False)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    created_at = models.DateTimeField(default=timezone.now)
    run_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    #: How often it has raised, and how often its worker has died under it.
    failures = models.PositiveSmallIntegerField(default=0)
    crashes = models.PositiveSmallIntegerField(default=0)
    worker = models.CharField(max_length=300, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    progress = models.FloatField(default=0)
    progress_note = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    result = models.JSONField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["state", "queue", "backlog", "run_at", "id"])]

    def __str__(self) -> str:
        return f"{self.name} {self.arguments}"


class Lease(models.Model):
    """A duty that one process holds at a time, for as long as it keeps renewing."""

    name = models.CharField(max_length=60, primary_key=True)
    holder = models.CharField(max_length=300)
    renewed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.name}: {self.holder}"


class Pulse(models.Model):
    """A process's sign of life, renewed for as long as it runs."""

    process = models.CharField(max_length=300)
    #: A queue's name, ``scheduler`` or ``web``.
    duty = models.CharField(max_length=20)
    started_at = models.DateTimeField()
    beat_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint("process", "duty", name="one_pulse_per_duty")]

    def __str__(self) -> str:
        return f"{self.duty}: {self.process}"
