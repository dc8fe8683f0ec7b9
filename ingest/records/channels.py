"""Guessing which channels are a line's voltages and currents: a record for each circuit."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import combinations

import numpy as np

from ingest.records import limits
from ingest.records.partial import with_partial_roles
from ingest.records.phases import PhaseSet, phase_sets, plain, positive_sequences
from locators.arrays import Floats
from locators.record import AnalogChannel, Notice, Record

VOLTAGES, CURRENTS = ("va", "vb", "vc"), ("ia", "ib", "ic")
VOLTAGE_GUESSED = "voltage_guessed"
_BARE = re.compile(r"[iuv][ _]?(?:\(k?[av]\))?")
#: Beside plain IA, SEL relays list its parts and copies: IAW, IAX, IAL, IAR, IA87, DIZA, DVA.
_LETTERED = re.compile(r"(?:[iv][a-z]|i87|d[iv]z?)(?:\(k?[av]\))?")
_SAME_WITHIN = 0.03

Channels = Sequence[AnalogChannel]


def split_circuits(record: Record) -> list[Record]:
    """Return the record with its roles guessed, once for each set of currents in it."""
    analog = record.analog
    voltages, currents = _own_sets(analog, "V"), _own_sets(analog, "A")
    if not (voltages and currents):
        positive_v, positive_i = (positive_sequences(analog, unit) for unit in "VA")
        if positive_v and positive_i:
            voltages, currents = positive_v, positive_i
        voltages, currents = voltages or positive_v, currents or positive_i
    limits.check_records(record.filename, len(currents))
    named = {found: _words_of(analog, found) for found in _live(analog, voltages)}
    choose_voltage = cache(partial(_choose_voltage, analog))
    lacking = [unit for unit, sets in (("V", named), ("A", currents)) if not sets]
    record = with_partial_roles(record, lacking)
    circuits = []
    every: Sequence[PhaseSet | None] = currents
    for current in every or [None]:
        own = _words_of(analog, current) if current else set()
        voltage, notices = choose_voltage(_best_named(own, named))
        roles = _roles("V", voltage) | _roles("A", current) | dict(record.roles)
        roles |= _other_roles(analog, roles)
        circuits.append(replace(record, roles=roles, warnings=record.warnings + notices))
    return circuits


def circuit_name(record: Record) -> str:
    """Return the names of a record's currents, which tell it from the file's other circuits."""
    channels = [c for role in (*CURRENTS, "i1") if (c := record.channel(role))]
    return ", ".join(channel.name for channel in channels)


def first_cycle_rms(record: Record, role: str) -> float | None:
    """Return the RMS over the first cycle, or the magnitude of the first good phasor."""
    if (channel := record.channel(role)) is None:
        return None
    if record.kind == "phasor":
        values = channel.values[np.isfinite(channel.values)][:1]
    else:
        step_s = float(np.median(np.diff(record.times_s[:9])))
        values = channel.values[: max(1, round(1 / (record.frequency_hz or 50) / step_s))]
        values = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(np.abs(values) ** 2))) if len(values) else None


def swing(channel: AnalogChannel) -> float:
    """Return the peak of a waveform about its middle, or of a phasor."""
    if not len(values := channel.values):
        return 0.0
    # These two pass over gaps.
    largest, least = np.fmax.reduce, np.fmin.reduce
    if np.iscomplexobj(values):
        peak = float(largest(np.abs(values))) * 2**0.5
    else:
        peak = float(largest(values) - least(values)) / 2
    return peak if math.isfinite(peak) else 0.0


def words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", plain(text)))


def _own_sets(analog: Channels, unit: str) -> list[PhaseSet]:
    sets = phase_sets(analog, unit)
    if len(sets) < 2:
        return sets
    if any(_BARE.fullmatch(found.stem) for found in sets):
        sets = [found for found in sets if not _LETTERED.fullmatch(found.stem)]
    sets = [found for found in sets if any(swing(analog[i]) for i in found.indices)] or sets
    return _without_breakers(analog, sets) if unit == "A" else sets


def _without_breakers(analog: Channels, sets: list[PhaseSet]) -> list[PhaseSet]:
    """A line fed by two breakers may be recorded as each one's current and their sum."""
    if len(sets) == 3:
        for parts in combinations(sets, 2):
            (total,) = (found for found in sets if found not in parts)
            summed = _values(analog, parts[0]) + _values(analog, parts[1])
            if _BARE.fullmatch(total.stem) and _same(_values(analog, total), summed):
                return [total]
    return sets


def _live(analog: Channels, sets: list[PhaseSet]) -> list[PhaseSet]:
    """Leave out spare inputs and lower voltages, and put the highest voltage first."""
    if len(sets) < 2:
        return sets
    levels = {found: float(np.median([swing(analog[i]) for i in found.indices])) for found in sets}
    top = max(levels.values())
    live = [found for found in sets if levels[found] >= 0.02 * top]
    return sorted(live, key=lambda found: levels[found] < 0.7 * top)


def _best_named(own: set[str], voltages: dict[PhaseSet, set[str]]) -> tuple[PhaseSet, ...]:
    """Return the voltages whose names have most in common with a circuit's."""
    most = max((len(own & named) for named in voltages.values()), default=0)
    return tuple(found for found, named in voltages.items() if len(own & named) == most)


def _choose_voltage(
    analog: Channels, voltages: tuple[PhaseSet, ...]
) -> tuple[PhaseSet | None, tuple[Notice, ...]]:
    if not voltages:
        return None, ()
    chosen, *rivals = voltages
    rivals = [r for r in rivals if not _same(_values(analog, r), _values(analog, chosen))]
    if not rivals:
        return chosen, ()
    used, *others = (analog[found.indices[0]].name for found in (chosen, *rivals))
    message = (
        f"The file has several sets of voltages. The set of {used} was used, not that of "
        f"{' or '.join(others)}; name the right one in the recorder's channels."
    )
    return chosen, (Notice(VOLTAGE_GUESSED, message),)


def _words_of(analog: Channels, found: PhaseSet) -> set[str]:
    return words(f"{found.stem} {analog[found.indices[0]].circuit}") - {"i", "u", "v"}


def _roles(unit: str, found: PhaseSet | None) -> dict[str, int]:
    if found and len(found.indices) == 1:
        return {"v1" if unit == "V" else "i1": found.indices[0]}
    names = VOLTAGES if unit == "V" else CURRENTS
    return dict(zip(names, found.indices, strict=True)) if found else {}


def _other_roles(analog: Channels, roles: dict[str, int]) -> dict[str, int]:
    parallel = [
        index
        for index, channel in enumerate(analog)
        if "parallel" in channel.name.lower()
        and channel.unit == "A"
        and index not in roles.values()
    ]
    return {"parallel_3i0": parallel[0]} if len(parallel) == 1 else {}


def _values(analog: Channels, found: PhaseSet) -> Floats:
    return np.nan_to_num(np.array([analog[index].values for index in found.indices]))


def _same(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max() <= _SAME_WITHIN * np.abs(first).max())
