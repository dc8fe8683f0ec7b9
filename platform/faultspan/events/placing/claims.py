"""Finding which terminals a recording belongs to. Nothing is written here."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
from django.db.models import QuerySet

from faultspan.database import storable
from faultspan.events.samples import recorder_for, with_recorders
from faultspan.grid.models import Terminal
from faultspan.prepared import prepared
from ingest.matching import match_records, name_keys, recorder_of
from ingest.records import circuit_name
from ingest.records.joining import quantities
from locators.grouping import Signature, signatures
from locators.record import Notice
from locators.record import Record as Samples


@dataclass(frozen=True)
class Claim:
    """A terminal's claim to one circuit of a recording."""

    #: The circuit's place among the records of its files.
    index: int
    terminal: Terminal
    #: With the terminal's settings applied.
    samples: Samples
    #: Each fault's excerpt, if there are several, and its signature.
    faults: list[tuple[tuple[float, float] | None, Signature]]
    doubts: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, index: int, terminal: Terminal, samples: Samples) -> "Claim":
        faults = signatures(terminal.line.to_physics(), terminal.name, samples)
        return cls(index, terminal, samples, faults)

    @property
    def circuit(self) -> str:
        return storable(circuit_name(self.samples))

    @property
    def is_shared(self) -> bool:
        """A bus's voltages serve every line at that bus."""
        return quantities(self.samples) == {"V"}


def load_mw(samples: Samples) -> float | None:
    """Return the power into the line over the record's first cycle."""
    first = samples.times_s - samples.times_s[0] < 0.999 / (samples.frequency_hz or 50)
    pairs = [(samples.channel(f"v{phase}"), samples.channel(f"i{phase}")) for phase in "abc"]
    watts = [np.mean(v.values[first] * i.values[first].conj()).real for v, i in pairs if v and i]
    return float(sum(watts)) / 1e6 if len(watts) == 3 and np.isfinite(watts).all() else None


@dataclass
class Plan:
    """What is to become of one recording."""

    claims: list[Claim] = field(default_factory=list)
    #: Terminals that list the device, but for which its channels cannot be told, and why.
    unclear: list[tuple[Terminal, str]] = field(default_factory=list)
    #: Circuits that several terminals claim with equal right.
    contested: dict[int, list[Terminal]] = field(default_factory=dict)


def plan_for(records: list[Samples], indices: list[int], sender: Terminal | None = None) -> Plan:
    """Match one device's circuits: to ``sender`` if given, else to terminals that list it."""
    circuits = [records[index] for index in indices]
    listed = [sender] if sender else _listing(circuits[0])
    guessed = [] if listed else _namesake(circuits[0])
    plan, rivals = Plan(), defaultdict(list)
    for terminal in listed or guessed:
        line = terminal.line.to_physics()
        recorder = recorder_for(circuits[0], line.terminal(terminal.name))
        line = with_recorders(line, terminal.name, (recorder,))
        for match in match_records(circuits, [line]):
            if match.terminal != terminal.name:
                continue
            if match.record is None:
                plan.unclear.append((terminal, match.problem.cause if match.problem else ""))
            else:
                claim = Claim.of(indices[match.index], terminal, match.record)
                rivals[claim.circuit, terminal.pk if claim.is_shared else None].append(claim)
    for claims in rivals.values():
        best = max(map(_strength, claims))
        claims = [claim for claim in claims if _strength(claim) == best]
        if len(claims) == 1:
            plan.claims.append(replace(claims[0], doubts=tuple(map(_guess_notice, guessed))))
        else:
            plan.contested[claims[0].index] = [claim.terminal for claim in claims]
    return plan


def is_listed(terminal: Terminal, samples: Samples) -> bool:
    return recorder_of(terminal.line.to_physics().terminal(terminal.name), samples) is not None


def _live_terminals() -> QuerySet[Terminal]:
    return Terminal.objects.filter(line__deleted_at=None).select_related("line").order_by("id")


def _keys(samples: Samples) -> list[str]:
    return [storable(key) for key in name_keys(samples.station)]


def _listing(samples: Samples) -> list[Terminal]:
    return [terminal for terminal in _at_station(_keys(samples)) if is_listed(terminal, samples)]


@prepared
def _at_station(keys: list[str]) -> QuerySet[Terminal]:
    return _live_terminals().filter(recorders__station_key__in=keys).distinct()


def _namesake(samples: Samples) -> list[Terminal]:
    """The grid's only terminal with the station's name will do, if it lists no recorder at all."""
    named = list(_live_terminals().filter(name_key__in=_keys(samples))[:2])
    return named if len(named) == 1 and not named[0].recorders.exists() else []


def _guess_notice(terminal: Terminal) -> Notice:
    message = (
        f"{terminal.name}'s record was matched by the station's name alone. If its device watches "
        "another line the location is wrong: list the recorder at its terminal."
    )
    return Notice("terminal_guessed", message)


def _strength(claim: Claim) -> bool:
    """A terminal that names the device beats one that takes any device of the station."""
    terminal = claim.terminal.line.to_physics().terminal(claim.terminal.name)
    recorder = recorder_of(terminal, claim.samples)
    return bool(recorder and recorder.device)
