"""Roles in a file that lacks a whole set: lone phases, line-to-line voltages, a residual."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ingest.records.phases import SCHEMES, measured_names, phase_field, phases_between
from locators.record import AnalogChannel, Record

Channels = Sequence[AnalogChannel]

#: By quantity, surest first. Beside its own sum, IG, an SEL relay has a spare input named IN.
_RESIDUALS = {
    "A": (r"3 ?i[0o]|i[ _]?(?:g|r|res)|residual", r"i[ _]?[ne]|neutral"),
    "V": (r"3 ?[uv][0o]|[uv][ _]?res|residual",),
}
#: Another circuit's, a polarising or a synchronising input, or the sensitive one.
_NOT_THE_LINES = re.compile(r"parallel|mutual|pol|syn|sens|sef")


def with_partial_roles(record: Record, units: Sequence[str]) -> Record:
    """Return the record with only the roles that there are in ``units``, which lack a set."""
    analog = list(record.analog)
    roles: dict[str, int] = {}
    for unit in (unit for unit in units if _own_names(analog, unit)):
        letter = "v" if unit == "V" else "i"
        phases = _lone_phases(record.analog, unit)
        roles |= {letter + "abc"[phase]: index for phase, index in sorted(phases.items())}
        if len(phases) == 3:
            continue
        if (index := _residual(record.analog, unit)) is not None:
            roles[f"residual_3{letter}0"] = index
        for role, (index, sign) in _line_to_line(record.analog).items() if unit == "V" else ():
            roles[role], channel = index if sign > 0 else len(analog), analog[index]
            if sign < 0:
                analog.append(replace(channel, name=f"-{channel.name}", values=-channel.values))
    return replace(record, analog=tuple(analog), roles=roles)


def _lone_phases(channels: Channels, unit: str) -> dict[int, int]:
    """Return phase to channel, for each phase that only one channel fits."""
    fitting = defaultdict(list)
    for index, phase in _phases_of(channels, unit, _scheme_of(channels)).items():
        fitting[phase].append(index)
    return {phase: found[0] for phase, found in fitting.items() if len(found) == 1}


def _line_to_line(channels: Channels) -> dict[str, tuple[int, int]]:
    """Return ``vab``, ``vbc`` and ``vca`` to a channel, and -1 if it is the other way round."""
    fitting = defaultdict(list)
    for index, name in _own_names(channels, "V").items():
        if pair := phases_between(name, channels[index].phase):
            forward = (pair[1] - pair[0]) % 3 == 1
            first, second = pair if forward else pair[::-1]
            fitting[f"v{'abc'[first]}{'abc'[second]}"].append((index, 1 if forward else -1))
    return {role: found[0] for role, found in sorted(fitting.items()) if len(found) == 1}


def _residual(channels: Channels, unit: str) -> int | None:
    """Return the only channel that holds the sum of the three phases."""
    phases = _phases_of(channels, unit, _scheme_of(channels))
    names = {
        index: name for index, name in _own_names(channels, unit).items() if index not in phases
    }
    for pattern in _RESIDUALS[unit]:
        marked = re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])")
        if found := [index for index, name in names.items() if marked.search(name)]:
            return found[0] if len(found) == 1 else None
    return None


def _own_names(channels: Channels, unit: str) -> dict[int, str]:
    names = measured_names(channels, unit)
    return {index: name for index, name in names.items() if not _NOT_THE_LINES.search(name)}


def _scheme_of(channels: Channels) -> tuple[str, ...]:
    """The file's other channels tell if IB is phase B or Blue, and IR phase R or the residual."""
    return max(SCHEMES, key=lambda marks: sum(len(_phases_of(channels, u, marks)) for u in "VA"))


def _phases_of(channels: Channels, unit: str, scheme: tuple[str, ...]) -> dict[int, int]:
    # The last letter is the neutral's, or an SEL relay's name for one of its inputs.
    marked = re.compile(
        rf"(?<![a-z])(?:[iuv]|cur[a-z]*|volt[a-z]*|phase)[ _.-]?({'|'.join(scheme)})"
        r"(?:-?[nge]|[wxyz])?(?![a-z0-9])"
    )
    phases = {}
    for index, name in _own_names(channels, unit).items():
        field, match = phase_field(channels[index].phase), marked.search(name)
        if match and field != "n" and not (unit == "V" and phases_between(name, field)):
            phases[index] = scheme.index(match[1])
    return phases
