"""What could not be read, matched or mapped, and what a user can do about it."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User, time_zones
from faultspan.database import lock
from faultspan.errors import Conflict, Refused
from faultspan.events import steps
from faultspan.events.files import in_bundle, mark, save_record
from faultspan.events.grouping.regrouping import lock_line
from faultspan.events.models import Record, StoredFile
from faultspan.events.placing import remembering
from faultspan.events.placing.claims import Claim
from faultspan.events.placing.moving import place
from faultspan.events.placing.twins import namesakes
from faultspan.events.samples import as_read, prepare
from faultspan.grid.models import Line, Terminal
from faultspan.grid.services import save_line
from ingest.errors import InputError
from ingest.records.relay_settings import draft_line
from locators.line import LineError
from locators.record import Record as Samples

PREVIEW_BYTES = 2000
_STUCK = [StoredFile.State.WAITING, StoredFile.State.UNREADABLE]


def files() -> QuerySet[StoredFile]:
    return StoredFile.objects.filter(state__in=_STUCK).select_related("upload").order_by("-id")


def records() -> QuerySet[Record]:
    return Record.objects.waiting().select_related("terminal__line").order_by("-id")


def count() -> int:
    return files().count() + records().count()


def preview(record: Record) -> Samples:
    return as_read(record)


def file_preview(file: StoredFile) -> str:
    """Return the start of a file: as text, or in hexadecimal if it is not text."""
    with file.open() as stream:
        head = stream.read(PREVIEW_BYTES)
    utf16 = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = head.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
    odd = sum(char == "\ufffd" or not (char.isprintable() or char.isspace()) for char in text)
    if odd <= len(text) / 10:
        return text.replace("\0", "\ufffd")
    return "\n".join(head[at : at + 16].hex(" ") for at in range(0, min(len(head), 256), 16))


@transaction.atomic
def assign(
    record: Record,
    terminal: Terminal,
    user: User | None,
    *,
    channels: Mapping[str, str] | None = None,
    time_zone: str | None = None,
    ct_ratio: float | None = None,
    vt_ratio: float | None = None,
    remember: bool = True,
) -> bool:
    """Put a record at a terminal, from the inbox or from another terminal.

    With ``remember``, the line learns the device, and its other waiting files run again. Returns
    whether it did: a device cannot be known by names that are blank, or the same at both ends.
    """
    line = Line.objects.filter(pk=terminal.line_id).first()
    if line is None:
        raise Conflict(f"{terminal.line} has been deleted.")
    terminal.line = line
    lock(f"recording {record.fingerprint}")
    record.refresh_from_db()
    previous = record.terminal if record.event else None
    record.chosen = _choices(channels, time_zone, ct_ratio, vt_ratio)
    samples = as_read(record)
    try:
        claim = Claim.of(
            record.index, terminal, prepare(record, samples, line.to_physics(), terminal.name)
        )
    except InputError as error:
        raise Refused(f"{error.cause[:1].upper()}{error.cause[1:]}.") from error
    remembered = remember and remembering.is_recognisable(record, terminal)
    if remembered:
        remembering.remember(record, samples, claim, user, instead_of=previous)
        record.chosen = {}
    _move(record, claim, user)
    audit.record(
        user,
        "record.assigned",
        record,
        line=line.name,
        terminal=terminal.name,
        remembered=remembered,
    )
    return remembered


def _choices(
    channels: Mapping[str, str] | None,
    time_zone: str | None,
    ct_ratio: float | None,
    vt_ratio: float | None,
) -> dict[str, Any]:
    if time_zone and time_zone not in time_zones():
        raise Refused(f"{time_zone} is not a time zone. Use a name such as Europe/Paris.")
    if not all(ratio is None or 0 < ratio < 1e6 for ratio in (ct_ratio, vt_ratio)):
        raise Refused("A ratio is primary over secondary, such as 400 for a 2000:5 CT.")
    given: dict[str, Any] = {"channels": dict(channels or {}), "time_zone": time_zone}
    given |= {"ct_ratio": ct_ratio, "vt_ratio": vt_ratio}
    return {name: value for name, value in given.items() if value}


def _move(record: Record, claim: Claim, user: User | None) -> None:
    for line_id in sorted({claim.terminal.line_id, (record.event or claim.terminal).line_id}):
        lock_line(line_id)
    record.refresh_from_db(fields=["event"])  # A merge may have come first.
    place(record, claim, user)
    # The user has now seen both ends' records.
    for twin in namesakes(record).filter(event=record.event).exclude(doubts=[]):
        if twin.terminal_id != record.terminal_id:
            twin.doubts = []
            twin.save(update_fields=["doubts"])


@transaction.atomic
def retry(item: StoredFile | Record, user: User | None) -> None:
    """Run a waiting or dismissed item again."""
    _hold(item)
    if isinstance(item, Record):
        item.state, item.spare = Record.State.UNMATCHED, False
        save_record(item)
        steps.ask("place_recording", fingerprint=item.fingerprint)
    elif item.bundle is None:
        mark([item], StoredFile.State.QUEUED)
        steps.ask("pair_files", stem=item.stem)
    else:
        mark(_with_companions(item), StoredFile.State.QUEUED)
        steps.ask("read_files", bundle=item.bundle)
    audit.record(user, "inbox.retried", item)


@transaction.atomic
def dismiss(item: StoredFile | Record, user: User | None) -> None:
    """Take an item off the list. Nothing is deleted, and ``retry`` brings it back."""
    _hold(item)
    if isinstance(item, Record):
        item.state = Record.State.DISMISSED
        save_record(item)
    else:
        mark(_with_companions(item), StoredFile.State.DISMISSED, item.cause)
    audit.record(user, "inbox.dismissed", item)


def _hold(item: StoredFile | Record) -> None:
    lock(f"recording {item.fingerprint}" if isinstance(item, Record) else f"stem {item.stem}")
    item.refresh_from_db()
    if item.state not in ("waiting", "unreadable", "unmatched", "unmapped", "dismissed"):
        raise Conflict(f"{item.name} is no longer in the inbox.")


def _with_companions(file: StoredFile) -> list[StoredFile]:
    others = in_bundle(file.bundle) if file.bundle else StoredFile.objects.none()
    return [file, *others.filter(state=file.state).exclude(pk=file.pk)]


def can_create_line(record: Record) -> bool:
    """Say whether the file carries the relay's impedance settings."""
    return bool(record.relay and record.relay.get("z1_ohm") and record.relay.get("z0_ohm"))


@transaction.atomic
def create_line_from_relay(
    record: Record,
    user: User | None,
    *,
    name: str | None = None,
    local: str = "",
    remote: str = "REMOTE",
    nominal_kv: float | None = None,
    length_km: float | None = None,
    time_zone: str | None = None,
) -> Line:
    """Make a two-terminal line from the settings in a record, and locate the record on it."""
    if not can_create_line(record):
        raise Refused("The file does not hold the relay's line impedances.")
    try:
        draft = draft_line(
            as_read(record),
            name,
            local=local,
            remote=remote or "REMOTE",
            length_km=length_km,
            nominal_kv=nominal_kv,
        )
    except LineError as error:
        raise Refused(f"That makes no line: {error}.") from error
    if draft is None:
        raise Refused("Give the line's length and voltage, which the file does not settle.")
    if Line.objects.filter(name__iexact=draft.name).exists():
        raise Refused(f"There is already a line named {draft.name}.")
    line = save_line(draft, user, f"From the relay's settings in {record.name}")
    assign(record, line.terminals.get(position=0), user, time_zone=time_zone or None)
    return line
