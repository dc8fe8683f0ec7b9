"""The terminals that a waiting record may be from, each with the evidence for it.

A line is easier to tell than its end, and the wrong end mirrors the location. So an end is
suggested only by the record's station or by the load that it shows. The rest chooses among lines.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose

from django.db.models import Q

from faultspan.events import clocks
from faultspan.events.models import Record
from faultspan.events.placing import twins
from faultspan.grid.models import Terminal
from ingest.records.channels import words
from ingest.records.relay_settings import measured_kv
from locators.record import Record as Samples

MOST_SUGGESTED = 4
#: Losses and instrument errors part the load at a line's two ends by less than this.
SAME_LOAD = 0.1
#: Relays are set from the same line data, give or take a revision.
SAME_Z1 = 0.1
#: Voltage levels lie further apart than this.
SAME_KV = 0.15

ANY_STATION = re.compile(r"\d{2,3}(kv)?|kv|sub|substation|station|switchyard|ss?|se|uw")

Evidence = Iterator[tuple[Terminal, str]]


@dataclass(frozen=True)
class Suggestion:
    terminal: Terminal
    evidence: list[str]


def suggest(record: Record, samples: Samples, terminals: list[Terminal]) -> list[Suggestion]:
    """Return the best supported of these terminals, which are all that live lines have."""
    ends = defaultdict[int, list[Terminal]](list)
    kv = measured_kv(samples)
    for terminal in terminals:
        if kv is None or isclose(kv, terminal.line.nominal_kv, rel_tol=SAME_KV):
            ends[terminal.line_id].append(terminal)
    found = defaultdict[Terminal, list[str]](list)
    for terminal, evidence in (*_by_station(record, ends), *_by_load(record, ends)):
        found[terminal].append(evidence)
    # Evidence for both ends of a line is evidence for neither.
    on_line = Counter(terminal.line_id for terminal in found)
    suggestions = [
        Suggestion(end, [*evidence, *_for_its_line(record, samples, end, ends[end.line_id])])
        for end, evidence in found.items()
        if on_line[end.line_id] == 1
    ]
    most = max((len(each.evidence) for each in suggestions), default=0)
    best = [each for each in suggestions if len(each.evidence) == most]
    return best if len(best) <= MOST_SUGGESTED else []


def _is_named(terminal: Terminal, text: str) -> bool:
    return bool(own := words(terminal.name)) and own <= words(text)


def _place(name: str) -> set[str]:
    """North Alder is another station than Alder, and so is a file's Alder - Birch."""
    return {word for word in words(name) if not ANY_STATION.fullmatch(word)}


def _by_station(record: Record, ends: dict[int, list[Terminal]]) -> Evidence:
    """A device is named after the far end as often as the near one, so only its station counts."""
    station = _place(record.station)
    listing = Terminal.objects.filter(recorders__station_key=record.station_key)
    listed = set(listing.values_list("pk", flat=True)) if record.station_key else set()
    for terminal in (terminal for own in ends.values() for terminal in own):
        if terminal.pk in listed:
            yield terminal, f"Another recorder of station “{record.station}” is listed there."
        elif (own := _place(terminal.name)) and own == station:
            yield terminal, f"The file's station is “{record.station}”."


def _by_load(record: Record, ends: dict[int, list[Terminal]]) -> Evidence:
    """Load that a record of the same moment shows entering a line leaves it at the far end."""
    if record.load_mw is None or abs(record.load_mw) < twins.MIN_LOAD_MW:
        return
    near = Record.objects.filter(
        ~Q(fingerprint=record.fingerprint),
        state=Record.State.PLACED,
        started_at__range=clocks.around(record.started_at, twins.MAX_GAP),
    )
    said = {}
    for line_id, terminal_id, load_mw in near.values_list("terminal__line", "terminal", "load_mw"):
        own = ends.get(line_id, [])
        if len(own) != 2 or load_mw is None:
            continue
        if not isclose(abs(load_mw), abs(record.load_mw), rel_tol=SAME_LOAD):
            continue
        there, far = own if own[0].pk == terminal_id else own[::-1]
        moment = f"A record from {there.name} at the same time shows {_flow(load_mw)}"
        if twins.flows_oppose(load_mw, record.load_mw):
            said[far] = f"{moment}, and this one {_flow(record.load_mw)}."
        else:
            said.setdefault(there, f"{moment}, as this one does.")
    yield from said.items()


def _flow(load_mw: float) -> str:
    return f"{abs(load_mw):.0f} MW {'entering' if load_mw > 0 else 'leaving'} the line"


def _for_its_line(
    record: Record, samples: Samples, terminal: Terminal, ends: list[Terminal]
) -> Iterator[str]:
    others = [end for end in ends if end != terminal]
    for end in others:
        if text := next((t for t in (record.device, record.circuit) if _is_named(end, t)), None):
            yield f"“{text[:80]}” names the far end, {end.name}."
    if samples.relay and samples.relay.z1_ohm and others:
        path = terminal.line.to_physics().paths_from(terminal.name)[others[0].name]
        z1_ohm = sum(section.z1_ohm_per_km * section.length_km for section in path)
        if abs(samples.relay.z1_ohm - z1_ohm) < SAME_Z1 * abs(z1_ohm):
            set_ohm = abs(samples.relay.z1_ohm)
            yield f"The relay's Z1 is {set_ohm:.1f} Ω, and the line's {abs(z1_ohm):.1f} Ω."
