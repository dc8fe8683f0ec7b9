"""What is being looked at: the records, their chosen channels, the times and the cursors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.http import QueryDict

from faultspan.events.models import Location, Record
from frontend.events.ends import opening_view_s
from frontend.viewer.forms import LOOPS, ViewForm
from frontend.viewer.sources import USUAL_HZ, Source, sources_of
from frontend.waveforms import changing_status
from locators.line import Line
from locators.record import PHASE_ROLES

#: More than this cannot be read, and would make every zoom slow.
MOST_CHANNELS = 96
FIRST_ANALOG_CHANNELS, FIRST_STATUS_CHANNELS = 6, 4
AROUND_ZERO_S = (-0.06, 0.2)
SHORTEST_VIEW_S = 1e-6


@dataclass(frozen=True)
class Choice:
    """One channel of one record, as the list of channels offers it."""

    source: Source
    is_status: bool
    index: int

    @property
    def key(self) -> str:
        return f"{self.source.pk}{'s' if self.is_status else 'a'}{self.index}"

    @property
    def name(self) -> str:
        samples = self.source.samples
        return (samples.status if self.is_status else samples.analog)[self.index].name

    @property
    def role(self) -> str:
        roles = {} if self.is_status else self.source.samples.roles
        return next((role for role, index in roles.items() if index == self.index), "")


class Scene:
    def __init__(self, record: Record, query: QueryDict) -> None:
        self.record, self._query = record, query
        form = ViewForm(query)
        form.is_valid()
        self._asked: dict[str, Any] = form.cleaned_data
        self.values: str = self._asked.get("values", "instant")
        self.align: str = self._asked.get("align", "fault")
        self.panels: str = self._asked.get("panels", "overlaid")
        self.location = self._location()
        self.sources, self.problems = sources_of(
            record, self.location, by_clocks=self.align == "clocks"
        )

    @cached_property
    def line(self) -> Line | None:
        if self.location:
            return self.location.line
        return self.record.terminal.line.to_physics() if self.record.terminal else None

    @property
    def rotation(self) -> str:
        return self.line.rotation if self.line else "ABC"

    @cached_property
    def frequency_hz(self) -> float:
        """One for every record, so that their angles can be compared."""
        measured = [source.end.report.get("frequency_hz") for source in self.sources]
        stated = [source.samples.frequency_hz for source in self.sources]
        known = [*measured, self.line.frequency_hz if self.line else None, *stated]
        return float(next(filter(None, known), USUAL_HZ))

    def choices(self, source: Source, *, status: bool) -> list[Choice]:
        channels = source.samples.status if status else source.samples.analog
        return [Choice(source, status, index) for index in range(len(channels))]

    @cached_property
    def chosen(self) -> list[Choice]:
        """The ticked channels, in the order of the list."""
        if "picked" not in self._query:
            return [choice for source in self._first_sources for choice in _first_channels(source)]
        keys = set(self._query.getlist("channel"))
        every = (
            c for s in self.sources for kind in (0, 1) for c in self.choices(s, status=kind > 0)
        )
        return [choice for choice in every if choice.key in keys][:MOST_CHANNELS]

    @property
    def has_too_many(self) -> bool:
        return len(self._query.getlist("channel")) > MOST_CHANNELS

    @cached_property
    def shown(self) -> list[Source]:
        return list(dict.fromkeys(choice.source for choice in self.chosen))

    @property
    def whole_s(self) -> tuple[float, float]:
        spans_s = [source.span_s for source in self.shown or self.sources] or [AROUND_ZERO_S]
        return min(first for first, _ in spans_s), max(last for _, last in spans_s)

    @property
    def fault_s(self) -> tuple[float, float]:
        """The fault up to its clearing, as far as the records reach."""
        first_s, last_s = opening_view_s(self.location) or AROUND_ZERO_S
        first_s, last_s = max(first_s, self.whole_s[0]), min(last_s, self.whole_s[1])
        return (first_s, last_s) if last_s > first_s else self.whole_s

    @cached_property
    def view_s(self) -> tuple[float, float]:
        first_s, last_s = self._seconds("from_ms"), self._seconds("to_ms")
        if first_s is None or last_s is None or last_s <= first_s:
            first_s, last_s = self.fault_s
        return first_s, max(last_s, first_s + SHORTEST_VIEW_S)

    @property
    def window_s(self) -> tuple[float, float] | None:
        """The stretch that the answer was found from."""
        for source in self.sources:
            if edges_s := source.end.report.get("window_s"):
                return edges_s[0] - source.origin_s, edges_s[1] - source.origin_s
        return None

    @cached_property
    def cursors_s(self) -> tuple[float, float]:
        """At first, one is in the load before the fault and the other a cycle or more into it."""
        first_s, last_s = self.fault_s
        cycle_s, third_s = 1 / self.frequency_hz, (last_s - first_s) / 3
        before_s = -cycle_s / 2 if first_s < -cycle_s / 2 else first_s + min(third_s, cycle_s)
        during_s = self.window_s[1] if self.window_s else max(before_s, 0) + 2 * cycle_s
        during_s = during_s if before_s < during_s < last_s else last_s - third_s
        one, two = self._seconds("cursor_1_ms"), self._seconds("cursor_2_ms")
        return before_s if one is None else one, during_s if two is None else two

    @cached_property
    def three_phase(self) -> list[Source]:
        """The records that an impedance can be worked out from."""
        whole = (s for s in self.sources if s.samples.roles.keys() >= set(PHASE_ROLES))
        return [source for source in whole if not source.samples.is_wave]

    @property
    def seen_from(self) -> Source | None:
        wanted = self._asked.get("seen_from", self.record.pk)
        return min(self.three_phase, key=lambda source: source.pk != wanted, default=None)

    @property
    def loop(self) -> str:
        fault_type = (self.location.result["fault_type"] if self.location else None) or "AG"
        return str(self._asked.get("loop") or (fault_type[:2] if fault_type[:2] in LOOPS else "AG"))

    @property
    def _first_sources(self) -> list[Source]:
        """The ends of the answer together; any other record by itself."""
        used = [source for source in self.sources if source.end.used and source.end.report]
        opened = [source for source in self.sources if source.pk == self.record.pk]
        return used if set(opened) <= set(used) and used else opened

    def _seconds(self, name: str) -> float | None:
        return self._asked[name] / 1000 if name in self._asked else None

    def _location(self) -> Location | None:
        """The page names its revision, since a newer one may put the axis's zero elsewhere."""
        if (event := self.record.event) is None:
            return None
        named = event.locations.filter(number=self._asked.get("revision", 0)).first()
        return named or event.location


def _first_channels(source: Source) -> list[Choice]:
    samples = source.samples
    analog = (
        sorted(set(samples.roles.values())) or range(len(samples.analog))[:FIRST_ANALOG_CHANNELS]
    )
    status = sorted(map(samples.status.index, changing_status(samples)[:FIRST_STATUS_CHANNELS]))
    return [Choice(source, False, n) for n in analog] + [Choice(source, True, n) for n in status]
