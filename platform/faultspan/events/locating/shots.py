"""Choosing among an event's records: a terminal may have several devices and several shots."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from faultspan.events.grouping.regrouping import MAX_SEQUENCE
from faultspan.events.models import Event, Record
from faultspan.events.samples import load_record
from ingest.errors import InputError
from ingest.matching import recorder_of, usefulness
from locators.line import Line
from locators.record import Notice
from locators.record import Record as Samples
from locators.signals.overview import same_disturbance

#: One device's records that begin this close together are copies of one shot, at several rates.
SAME_SHOT = timedelta(seconds=0.15)
#: Ends further apart than this are used together only if their waveforms agree.
TRUSTED_GAP = timedelta(seconds=10)


@dataclass(frozen=True)
class Shot:
    """One record, loaded."""

    terminal: str
    row: Record
    samples: Samples

    @property
    def shows_fault(self) -> bool:
        return self.row.inception_s is not None or self.row.window_s is not None


@dataclass
class Choice:
    #: By terminal: the record to locate with, and the last one after it.
    first: dict[str, Shot]
    last: dict[str, Shot]
    notices: list[Notice]


def choose(event: Event, line: Line) -> Choice:
    notices: list[Notice] = []
    by_terminal = defaultdict(list)
    for row in event.records.filter(left_out=False).select_related("terminal"):
        try:
            shot = _load(row, event, line)
            by_terminal[shot.terminal].append(shot)
        except InputError as error:
            notices.append(Notice("record_unusable", f"A record was left out. {error}"))
    sequences = {
        t.name: _sequence(by_terminal[t.name]) for t in line.terminals if by_terminal[t.name]
    }
    first = _first_shots(line, sequences, notices)
    last = {
        terminal: shots[-1]
        for terminal, shots in sequences.items()
        if terminal in first and shots[-1] is not first[terminal]
    }
    return Choice(first, last, notices)


def _load(row: Record, event: Event, line: Line) -> Shot:
    if row.terminal is None:  # An edit removed it; its recorder may be listed at a new one.
        listing = [t.name for t in line.terminals if recorder_of(t, load_record(row))]
        if len(listing) != 1:
            raise InputError(row.name, "its terminal is no longer part of the line")
        row.terminal = event.line.terminals.get(name=listing[0])
        row.save(update_fields=["terminal"])
    return Shot(row.terminal.name, row, load_record(row, line))


def _sequence(shots: list[Shot]) -> list[Shot]:
    """Return the shots of the terminal's best device in order, from its first fault on."""
    by_device = defaultdict(list)
    for shot in sorted(shots, key=lambda shot: shot.row.disturbance_at):
        by_device[shot.row.station, shot.row.device].append(shot)
    return max(map(_without_copies, by_device.values()), key=lambda found: _merit(found[0]))


def _without_copies(shots: list[Shot]) -> list[Shot]:
    distinct: list[Shot] = []
    for shot in shots:
        if distinct and shot.row.disturbance_at - distinct[-1].row.disturbance_at < SAME_SHOT:
            distinct[-1] = max(distinct[-1], shot, key=_merit)
        else:
            distinct.append(shot)
    # An engineer who set a window has said which record to use.
    start = max(range(len(distinct)), key=lambda n: _merit(distinct[n])[:2])
    return distinct[start:]


def _merit(shot: Shot) -> tuple[bool, bool, object]:
    return shot.row.window_s is not None, shot.shows_fault, usefulness(shot.samples)


def _first_shots(
    line: Line, sequences: dict[str, list[Shot]], notices: list[Notice]
) -> dict[str, Shot]:
    """Take each end's first shot, unless it is of a later one than the other ends'."""
    firsts = [shots[0] for shots in sequences.values()]
    if not firsts:
        return {}
    anchor = min(firsts, key=lambda shot: (not shot.shows_fault, shot.row.disturbance_at))
    chosen = {}
    for shot in firsts:
        gap = abs(shot.row.disturbance_at - anchor.row.disturbance_at)
        by_hand = gap > MAX_SEQUENCE or shot.row.window_s is not None
        uneven = len(sequences[shot.terminal]) < len(sequences[anchor.terminal])
        doubtful = not by_hand and gap > (SAME_SHOT if uneven else TRUSTED_GAP)
        pair = (anchor.terminal, anchor.samples), (shot.terminal, shot.samples)
        if doubtful and not same_disturbance(line, *pair):
            message = (
                f"{shot.terminal}'s record is {gap.total_seconds():.1f} s from {anchor.terminal}'s "
                "and shows something else, so it was not used. If it is another fault, split the "
                "event; to use it anyway, set its window."
            )
            notices.append(Notice("record_mismatch", message))
        else:
            chosen[shot.terminal] = shot
    return chosen
