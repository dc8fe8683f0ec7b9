"""A stored record as ``locators.grouping`` sees it."""

from typing import Literal

from faultspan.errors import FileLost
from faultspan.events import clocks
from faultspan.events.models import Record
from faultspan.events.samples import as_read, load_record
from faultspan.grid.models import Line
from ingest.errors import InputError
from ingest.matching import recorder_of
from ingest.records.joining import quantities
from locators.grouping import Sighting, Signature, read_signature
from locators.line import Terminal
from locators.record import Record as Samples


def sighting_of(row: Record, line: Line) -> Sighting:
    """Return the sighting, from the stored signature unless the line has changed since."""
    if row.signature is None or row.signature["revision"] != line.revision_id:
        _read_again(row, line)
    stored = row.signature or {}
    clock: Literal["gps", "free", "unset"] = "gps" if stored["gps"] else "free"
    return Sighting(
        key=f"{row.fingerprint} {row.part}",
        terminal=stored["terminal"],
        device=f"{row.station} {row.device} {stored['holds']}",
        at_s=row.disturbance_at.timestamp(),
        signature=Signature.from_dict(stored["content"]),
        clock="unset" if clocks.is_unset(row.disturbance_at) else clock,
        received_s=row.created_at.timestamp(),
        pin=row.event_id if row.pinned else None,
    )


def sign(row: Record, line: Line, terminal: str, samples: Samples, signature: Signature) -> None:
    """Give a row all that grouping will ask of its samples."""
    recorder = recorder_of(line.to_physics().terminal(terminal), samples)
    row.signature = {
        "revision": line.revision_id,
        "terminal": terminal,
        "gps": bool(recorder and recorder.clock == "gps"),
        # One device may write its waves, its voltages and its currents to separate files.
        "holds": "waves" if samples.is_wave else "".join(sorted(quantities(samples))),
        "content": signature.to_dict(),
    }


def find_terminal(row: Record, line: Line) -> str:
    """Return its terminal's name. If an edit removed that, its recorder may be at a new one."""
    if row.terminal is None:
        listing: list[Terminal] = [
            end for end in line.to_physics().terminals if recorder_of(end, as_read(row))
        ]
        if len(listing) != 1:
            raise InputError(row.name, "its terminal is no longer part of the line")
        row.terminal = line.terminals.get(name=listing[0].name)
        row.save(update_fields=["terminal"])
    return row.terminal.name


def _read_again(row: Record, line: Line) -> None:
    try:
        terminal, physics = find_terminal(row, line), line.to_physics()
        samples = load_record(row, physics)
        sign(row, line, terminal, samples, read_signature(physics, terminal, samples))
    except (InputError, FileLost):
        # What it showed before still says where it belongs; locating will name the trouble.
        blank = Signature("unread", row.duration_s, row.inception_s)
        known = row.signature or {"terminal": "", "gps": False, "holds": ""}
        row.signature = {"content": blank.to_dict(), **known, "revision": line.revision_id}
    row.save(update_fields=["signature"])
