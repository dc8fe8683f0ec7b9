"""Saving and deleting lines."""

from collections.abc import Collection, Sequence

from django.db import IntegrityError, transaction
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock, storable
from faultspan.errors import Conflict
from faultspan.grid import signals
from faultspan.grid.edits import Edit, RecorderName, find_row, prepare_edit
from faultspan.grid.models import Line
from faultspan.grid.rows import write_edits
from locators import line as locators

LINES_PER_BATCH = 100


@transaction.atomic
def save_line(
    physics: locators.Line,
    user: User | None,
    note: str = "",
    *,
    line: Line | None = None,
    based_on: int | None = None,
    keep_remembered: bool = True,
    remember: Collection[RecorderName] = (),
) -> Line:
    """Make ``physics`` the next revision of ``line``, of the line with its name, or of a new one.

    ``based_on`` is the number of the revision that the edit began from. Recorders
    chosen in the inbox (``remember``) outlast later saves that lack them, unless
    ``keep_remembered`` is false.
    """
    lock("line names")
    row = find_row(physics.name, line, based_on)
    if edit := prepare_edit(row, physics, keep_remembered=keep_remembered, remember=remember):
        save_edits([edit], user, note)
    if line is not None:
        line.refresh_from_db(from_queryset=Line.with_deleted.all())
    return row


@transaction.atomic
def save_edits(edits: Sequence[Edit], user: User | None, note: str = "") -> None:
    """Write all of these or none. Prepared beforehand, a whole grid holds the lock for seconds."""
    lock("line names")
    note = storable(note)
    for start in range(0, len(edits), LINES_PER_BATCH):
        batch = edits[start : start + LINES_PER_BATCH]
        _check_not_overtaken([edit.row for edit in batch if edit.row.pk])
        try:
            write_edits(batch, user, note)
        except IntegrityError as error:
            raise Conflict("A line of the same name was added in the meantime.") from error
        for edit in batch:
            action = "line.created" if edit.number == 1 else "line.changed"
            audit.record(user, action, edit.row, note=note)
        signals.lines_saved.send(Line, lines=[edit.row for edit in batch], user=user)


def _check_not_overtaken(rows: list[Line]) -> None:
    stored = Line.objects.select_for_update(no_key=True).filter(pk__in=[row.pk for row in rows])
    revisions = dict(stored.values_list("pk", "revision"))
    for row in rows:
        if revisions.get(row.pk) != row.revision_id:
            raise Conflict(f"{row.name} was changed or deleted in the meantime. Try again.")


@transaction.atomic
def delete_line(line: Line, user: User | None) -> None:
    """Hide a line and free its name. Its events and revisions stay."""
    now = timezone.now()
    if Line.objects.filter(pk=line.pk).update(deleted_at=now, updated_at=now):
        line.deleted_at = line.updated_at = now
        audit.record(user, "line.deleted", line)
        signals.line_deleted.send(Line, line=line, user=user)
