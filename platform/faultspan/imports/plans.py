"""A preview set against the stored lines, and stored whole or not at all."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from faultspan.accounts.models import User
from faultspan.errors import Conflict, Refused
from faultspan.grid.edits import Edit, find_row, prepare_edit
from faultspan.grid.models import Line
from faultspan.grid.services import save_edits
from ingest.assets.preview import Preview, preview_import
from locators import line as locators


@dataclass(frozen=True)
class Entry:
    line: locators.Line
    change: Literal["new", "changed", "unchanged"]
    #: The stored line that it replaces, and that line's revision when it was read.
    stored: Line | None = None
    based_on: int | None = None


@dataclass(frozen=True)
class Plan:
    preview: Preview
    entries: list[Entry]

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever a commit would store something else."""
        described = repr([(entry.line, entry.based_on) for entry in self.entries])
        return hashlib.sha256(described.encode()).hexdigest()


class _StoredLines(Mapping[str, locators.Line]):
    """Every line's name at once, and its data only when an import touches it."""

    def __init__(self) -> None:
        rows = Line.objects.select_related("revision").defer("route", "revision__snapshot")
        self.rows = {row.name: row for row in rows}
        self.loaded: dict[str, locators.Line] = {}

    def __getitem__(self, name: str) -> locators.Line:
        if name not in self.loaded:
            self.loaded[name] = self.rows[name].to_physics()
        return self.loaded[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def make_plan(
    files: Mapping[str, bytes], answers: Mapping[str, str], target: str | None = None
) -> Plan:
    stored = _StoredLines()
    preview = preview_import(files, answers, stored, target)
    rows = {name.lower(): row for name, row in stored.rows.items()}
    entries = []
    for line in preview.lines:
        if (row := rows.get(line.name.lower())) and row.revision:
            same = stored[row.name] == line
            entries.append(
                Entry(line, "unchanged" if same else "changed", row, row.revision.number)
            )
        else:
            entries.append(Entry(line, "new"))
    return Plan(preview, entries)


def check_plan(plan: Plan, fingerprint: str | None = None) -> None:
    """Refuse a plan that is not ready, or is not the one that the user saw."""
    if not plan.preview.ready:
        raise Refused("Nothing was imported: there are errors or open questions.")
    if fingerprint not in (None, plan.fingerprint):
        raise Conflict("Nothing was imported: the preview has changed. Check it, and try again.")


@dataclass(frozen=True)
class Staged:
    """A plan with all its slow work done, so that storing it keeps no upload waiting for long."""

    plan: Plan
    rows: list[Line]
    edits: list[Edit]


def stage(plan: Plan) -> Staged:
    check_plan(plan)
    rows, edits = [], []
    for entry in plan.entries:
        row = entry.stored
        if row is None or entry.change == "changed":
            # No revision is numbered 0, so a namesake made meanwhile is a conflict too.
            row = find_row(entry.line.name, row, entry.based_on or 0)
            if edit := prepare_edit(row, entry.line):
                edits.append(edit)
        rows.append(row)
    return Staged(plan, rows, edits)


def store(staged: Staged, user: User | None, source: str) -> list[dict[str, Any]]:
    """Store every line or none. Return each one's ``id``, ``name`` and ``change``."""
    save_edits(staged.edits, user, f"Imported from {source}")
    return [
        {"id": row.pk, "name": row.name, "change": entry.change}
        for row, entry in zip(staged.rows, staged.plan.entries, strict=True)
    ]
