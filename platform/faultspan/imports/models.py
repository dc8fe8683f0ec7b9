from django.conf import settings
from django.db import models
from django.utils import timezone


class Import(models.Model):
    """Files on their way to becoming lines. Its preview is worked out afresh from the answers."""

    class State(models.TextChoices):
        DRAFT = "draft"
        COMMITTING = "committing"
        DONE = "done"

    name = models.CharField(max_length=255)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    #: The line that a tower list was uploaded for.
    target = models.ForeignKey("grid.Line", models.SET_NULL, null=True, related_name="+")
    answers = models.JSONField(default=dict)
    #: Why the last commit in the background failed.
    cause = models.TextField(blank=True)
    #: For each line: its ``id``, ``name`` and ``change``.
    outcome = models.JSONField(default=list)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name


class ImportFile(models.Model):
    """Kept only while its import is a draft; afterwards the line's revisions hold the data."""

    draft = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint("draft", "name", name="one_import_file_per_name")]

    def __str__(self) -> str:
        return self.name
