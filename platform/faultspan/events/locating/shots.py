"""An event's shots, and the records that each is located with."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from faultspan.events.models import Event, Record, RecordQuerySet
from faultspan.events.samples import as_read, excerpted, load_record
from faultspan.events.sightings import find_terminal, sighting_of
from faultspan.grid.models import Line
from faultspan.prepared import prepared
from ingest.errors import InputError
from ingest.matching import record_for_terminal, usefulness
from ingest.records.joining import quantities
from locators.grouping import Group, Shot, as_one_event
from locators.record import Notice
from locators.record import Record as Samples


@dataclass
class Inputs:
    """What the locator is given for one shot, by terminal."""

    records: dict[str, Samples] = field(default_factory=dict)
    waves: dict[str, Samples] = field(default_factory=dict)
    windows: dict[str, tuple[float, float]] = field(default_factory=dict)
    picks: dict[str, float] = field(default_factory=dict)
    #: As ``Location.inputs`` keeps them, the ordinary records first.
    used: list[dict[str, Any]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class Shots:
    line: Line
    group: Group
    rows: dict[str, Record]

    def best_first(self) -> list[Shot]:
        """An engineer's window or pick says which to use. Then the most ends, and the earliest."""
        telling = [shot for shot in self.group.shots if shot.shows != "quiet" or self._chosen(shot)]
        return sorted(
            telling or self.group.shots,
            key=lambda shot: (not self._chosen(shot), shot.shows != "fault", -len(shot.terminals)),
        )

    def inputs(self, shot: Shot) -> Inputs:
        own = [self.rows[sighting.key] for sighting in shot.sightings]
        # A window puts a record to use whatever its waveforms show.
        insisted = [row for row in self.rows.values() if row.window_s and row not in own]
        inputs, loaded = Inputs(), defaultdict(list)
        for row in (*own, *insisted, *self._bystanders(shot)):
            try:
                terminal = find_terminal(row, self.line)
                samples = load_record(row, self.line.to_physics())
                loaded[samples.is_wave, terminal].append((row, samples))
            except InputError as error:
                inputs.notices.append(Notice("record_unusable", f"A record was left out. {error}"))
        for is_wave in (False, True):
            for end in self.line.to_physics().terminals:
                if options := loaded[is_wave, end.name]:
                    self._take_best(inputs, end.name, options)
        return inputs

    def _chosen(self, shot: Shot) -> bool:
        rows = [self.rows[sighting.key] for sighting in shot.sightings]
        return any(row.window_s or row.pick_s is not None for row in rows)

    def _bystanders(self, shot: Shot) -> Iterator[Record]:
        """Yield what an end recorded in vain at that moment, so that the result says why."""
        at_s = dict(zip(self.group.shots, self.group.times_s, strict=True))
        for other in self.group.shots:
            if other.shows == "quiet" and abs(at_s[other] - at_s[shot]) < 0.15:
                absent = [s for s in other.sightings if s.terminal not in shot.terminals]
                yield from (self.rows[sighting.key] for sighting in absent)

    def _take_best(
        self, inputs: Inputs, terminal: str, options: Sequence[tuple[Record, Samples]]
    ) -> None:
        def merit(option: tuple[Record, Samples]) -> tuple[object, ...]:
            row, samples = option
            chosen = row.window_s is not None or row.pick_s is not None
            return chosen, row.inception_s is not None, usefulness(samples), row.fingerprint

        row, samples = max(options, key=merit) if len(options) > 1 else options[0]
        rows = [row]
        halves = {"".join(quantities(found)): each for each, found in options}
        if len(quantities(samples)) == 1 and {"A", "V"} <= halves.keys():
            rows = [halves["A"], halves["V"]]
            both = [excerpted(each, as_read(each)) for each in rows]
            samples = record_for_terminal(self.line.to_physics(), terminal, both)
        (inputs.waves if samples.is_wave else inputs.records)[terminal] = samples
        inputs.used += [
            {
                "record": each.pk,
                "terminal": terminal,
                "window_s": each.window_s and [*each.window_s],
            }
            | ({"pick_s": each.pick_s} if samples.is_wave else {})
            for each in rows
        ]
        if rows[0].window_s and not samples.is_wave:
            inputs.windows[terminal] = rows[0].window_s
        if row.pick_s is not None and samples.is_wave:
            inputs.picks[terminal] = row.pick_s


@prepared
def _in_use(event_id: int) -> RecordQuerySet:
    return Record.objects.filter(event=event_id, left_out=False).select_related("terminal")


def shots_of(event: Event) -> Shots | None:
    """Return None if the event has no record to locate with."""
    if not (rows := _in_use(event.pk)):
        return None
    sightings = {sighting_of(row, event.line): row for row in rows}
    group = as_one_event(event.line.to_physics(), sightings)
    return Shots(event.line, group, {sighting.key: row for sighting, row in sightings.items()})
