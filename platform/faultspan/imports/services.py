"""The life of a draft import."""

import io
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import IO, Any

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import storable
from faultspan.errors import Conflict, Refused
from faultspan.grid.models import Line
from faultspan.imports.models import Import
from faultspan.imports.plans import Plan, Staged, make_plan, stage, store
from ingest.assets.limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES, MEGABYTE

DRAFT_LIFETIME = timedelta(days=30)

Files = Iterable[tuple[str, IO[bytes]]]


@transaction.atomic
def start(files: Files, user: User | None, target: Line | None = None) -> Import:
    draft = Import.objects.create(created_by=user, target=target)
    add_files(draft, files)
    return draft


@transaction.atomic
def save_draft(files: Mapping[str, bytes], answers: dict[str, str], target: Line | None) -> Import:
    """Start on the command line an import that is to be finished on the web."""
    draft = start([(name, io.BytesIO(data)) for name, data in files.items()], None, target)
    answer(draft, answers)
    return draft


def link(draft: Import) -> str:
    return settings.BASE_URL + reverse("imports:detail", args=[draft.pk])


def import_now(plan: Plan, filenames: list[str]) -> list[dict[str, Any]]:
    """Store a plan that was never a draft."""
    staged = stage(plan)
    with transaction.atomic():
        done = Import.objects.create(name=storable(_label(filenames)))
        finish(done, staged, None, expected=Import.State.DRAFT)
    return done.outcome


@transaction.atomic
def add_files(draft: Import, files: Files) -> None:
    """Add files to a draft. One with the name of an earlier upload takes its place."""
    answers = _locked(draft, Import.State.DRAFT).answers
    contents: dict[str, bytes] = {}
    room = MAX_FILE_BYTES
    for given, file in files:
        if (name := storable(given)[-255:]) in contents:
            raise Refused(f"Two files are named {name}. Zip them with their folders.")
        contents[name] = file.read(room + 1)
        room -= len(contents[name])
        if room < 0 or len(contents) > MAX_ARCHIVE_MEMBERS:
            limits = f"{MAX_FILE_BYTES // MEGABYTE} MB and {MAX_ARCHIVE_MEMBERS:,} files"
            raise Refused(f"An import takes at most {limits}.")
    if not contents:
        raise Refused("Choose a file to import.")
    for name, content in contents.items():
        draft.files.update_or_create(name=name, defaults={"content": content})
    draft.name = _label(list(draft.files.values_list("name", flat=True)))
    # New rows may run the other way, or cover another length.
    rechecked = ("first_end", "length_mismatch", "far_out")
    draft.answers = {key: value for key, value in answers.items() if not key.endswith(rechecked)}
    draft.save(update_fields=["name", "answers"])


def _label(names: list[str]) -> str:
    text = " and ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1} more"
    return text[:255]


def plan_of(draft: Import) -> Plan:
    files = {file.name: bytes(file.content) for file in draft.files.all()}
    return make_plan(files, draft.answers, draft.target.name if draft.target else None)


@transaction.atomic
def answer(draft: Import, answers: Mapping[str, str]) -> None:
    """Record answers by their questions' keys. An empty one brings back the guess."""
    kept = _locked(draft, Import.State.DRAFT).answers
    for changed in answers:
        kept = {key: value for key, value in kept.items() if not _depends_on(key, changed)}
    draft.answers = {key: value for key, value in (kept | dict(answers)).items() if value}
    draft.cause = ""
    draft.save(update_fields=["answers", "cause"])


def _depends_on(key: str, changed: str) -> bool:
    """Tell whether an answer may mean something else once another has changed."""
    subject, _, cause = changed.rpartition(":")
    name = key.rpartition(":")[2]
    if not key.startswith(f"{subject}:"):
        return False
    if cause in ("sheet", "content"):
        return name != "sheet"
    if name == "far_out":
        return cause.startswith(("column.", "unit.", "base_mva", "nominal_kv", "new."))
    if name in ("first_end", "length_mismatch"):
        return cause.startswith("column.") or cause in (
            "order",
            "route",
            "line",
            "strays",
            "points",
        )
    return cause.startswith("column.") and name == cause.replace("column.", "unit.")


@transaction.atomic
def begin_commit(draft: Import) -> None:
    _locked(draft, Import.State.DRAFT)
    draft.state, draft.cause = Import.State.COMMITTING, ""
    draft.save(update_fields=["state", "cause"])


@transaction.atomic
def finish(draft: Import, staged: Staged, user: User | None, *, expected: Import.State) -> None:
    _locked(draft, expected)
    draft.outcome = store(staged, user, draft.name)
    draft.state = Import.State.DONE
    draft.save(update_fields=["outcome", "state"])
    draft.files.all().delete()
    audit.record(user, "import.committed", draft, lines=len(draft.outcome))


@transaction.atomic
def discard(draft: Import) -> None:
    _locked(draft, Import.State.DRAFT).delete()


def discard_old_drafts() -> None:
    old = Import.objects.filter(created_at__lt=timezone.now() - DRAFT_LIFETIME)
    old.filter(state=Import.State.DRAFT).delete()


def _locked(draft: Import, expected: Import.State) -> Import:
    row = Import.objects.select_for_update().filter(pk=draft.pk).first()
    if row is None:
        raise Conflict("This import has been discarded.")
    check_state(row, expected)
    return row


def check_state(draft: Import, expected: Import.State) -> None:
    if draft.state != expected:
        raise Conflict("This import has already been committed.")
