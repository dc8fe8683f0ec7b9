"""Phasors that a file stores as two columns: magnitude and angle, or real and imaginary."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ingest.errors import InputError
from ingest.records.phases import phase_sets
from ingest.records.units import UnratedChannel, base_unit, unit_from_name
from locators.arrays import Floats, Phasors
from locators.record import AnalogChannel

_PARTS = {
    "magnitude": r"magnitudes?|magnitud|magn?|amplitude|ampl|modul[oe]s?|mod|betrag|rms|[VI]PHM",
    "angle": r"phase[ _]?angle|angles?|angulo|angl?|arg|winkel|[VI]PHA|(?:phase|pha|phi|deg|rad)$",
    "real": r"real|re$",
    "imaginary": r"imaginary|imag|im$",
}
_PART = re.compile(
    "|".join(rf"(?<![a-z])(?P<{part}>{marks})(?![a-z])" for part, marks in _PARTS.items()), re.I
)
_GLUED = re.compile(r"(?<=[A-Za-z0-9])(?=Mag|Ang|Real|Imag)|(?<=[A-HJ-Z0-9])(?=mag|ang)")
_DEGREES, _RADIANS = re.compile(r"deg|°|grad|grau|град", re.I), re.compile(r"rad|рад", re.I)
_NINES = [10**digits - last for digits in range(3, 10) for last in (1, 0.1, 0.01)]
_FILLERS = np.array([*_NINES, *(-nines for nines in _NINES), -32768, 32767, 65535])
_SEPARATORS = " _.:-/|"


@dataclass(frozen=True)
class _Half:
    index: int
    part: str
    stem: str


def part_named(name: str) -> tuple[str, str] | None:
    """Return which part of a phasor a name says it is, and the rest of the name."""
    name = _GLUED.sub(" ", name[:200])
    matches = list(_PART.finditer(name))
    if not matches:
        return None
    last = matches[-1]
    kept = last[0][0] if re.fullmatch(r"[VI]PH[MA]", last[0], re.I) else ""
    before, after = name[: last.start()], name[last.end() :]
    stem = before + kept + after if kept else before + after.lstrip(_SEPARATORS)
    return str(last.lastgroup), stem.strip(_SEPARATORS)


def paired_names(names: Sequence[str]) -> int:
    """Count the phasors among these headings."""
    return len(_pairs([AnalogChannel(name, "", np.empty(0)) for name in names]))


def join_pairs(filename: str, columns: Sequence[AnalogChannel]) -> list[AnalogChannel]:
    """Return the channels with each pair joined into one phasor, in primary volts or amps."""
    pairs = _pairs(columns)
    columns = list(columns)
    for half in (half for pair in pairs for half in pair):
        columns[half.index] = _without_fillers(columns[half.index], half.part)
    blank = [_phasor(columns[first.index], first.stem, np.ones(1, complex)) for first, _ in pairs]
    three_phase = any(phase_sets(blank, unit) for unit in "VA")
    angles = [columns[second.index] for _, second in pairs if second.part == "angle"]
    unstated = [angle for angle in angles if _stated_radians(angle) is None]
    guess = _guess_radians(filename, unstated, three_phase) if unstated else 1.0
    joined: dict[int, AnalogChannel | None] = dict(enumerate(columns))
    for first, second in pairs:
        one, other = columns[first.index], columns[second.index]
        if second.part == "angle":
            values = one.values * np.exp(1j * other.values * (_stated_radians(other) or guess))
        else:
            values = one.values + 1j * other.values
        joined[first.index], joined[second.index] = _phasor(one, first.stem, values), None
    return _with_kilovolts(filename, [channel for channel in joined.values() if channel])


def _without_fillers(column: AnalogChannel, part: str) -> AnalogChannel:
    """Historians and concentrators write a number such as -9999 where they have no value."""
    values = column.values
    # COMTRADE's kilovolts are already volts here.
    filler = np.isin(values, _FILLERS) | np.isin(values, _FILLERS * 1e3)
    if part == "magnitude":
        # A steady current may happen to read 999 A, but no magnitude is negative.
        negative = values < 0
        filler = np.where(filler.mean() < 0.5, filler, filler & negative)
        filler |= negative & ((negative & ~filler).mean() < 0.1)
    return replace(column, values=np.where(filler, np.nan, values))


def _pairs(columns: Sequence[AnalogChannel]) -> list[tuple[_Half, _Half]]:
    halves = [_half(index, column) for index, column in enumerate(columns)]
    pairs = _matched([half for half in halves if half])
    return pairs or _matched(_lettered_halves(columns))


def _half(index: int, column: AnalogChannel) -> _Half | None:
    if named := part_named(column.name):
        return _Half(index, *named)
    # COMTRADE's phasor schema ends the phase field with m, a, r or i.
    if match := re.fullmatch(r"[ABCRSTPN012+-]([mari])", column.phase):
        part = next(part for part in _PARTS if part[0] == match[1])
        return _Half(index, part, column.name)
    if _stated_radians(column):
        return _Half(index, "angle", column.name)
    return _Half(index, "magnitude", column.name)


def _lettered_halves(columns: Sequence[AnalogChannel]) -> list[_Half]:
    """``VAPM`` beside ``VAPA``, or ``VM_A`` beside ``VA_A``."""
    indices = {column.name.lower(): index for index, column in enumerate(columns)}
    halves = []
    for name, index in indices.items():
        before, letter, after = name.rpartition("m")
        if letter and before and (angle := indices.get(f"{before}a{after}")) is not None:
            written = columns[index].name
            stem = (written[: len(before)] + written[len(before) + 1 :]).strip(_SEPARATORS)
            halves += [_Half(index, "magnitude", stem), _Half(angle, "angle", stem)]
    return halves


def _matched(halves: list[_Half]) -> list[tuple[_Half, _Half]]:
    waiting: dict[tuple[str, str], list[_Half]] = {}
    for half in halves:
        waiting.setdefault((half.part, half.stem.casefold()), []).append(half)
    seconds = {"magnitude": "angle", "real": "imaginary"}
    return [
        pair
        for (part, stem), firsts in waiting.items()
        if part in seconds
        for pair in zip(firsts, waiting.get((seconds[part], stem), ()), strict=False)
    ]


def _stated_radians(column: AnalogChannel) -> float | None:
    """Return the radians in the column's unit, if its unit or the end of its name gives one."""
    for text in (column.unit, re.split(r"[ _.]", column.name)[-1]):
        if _DEGREES.match(text) and len(text) <= 7:
            return np.pi / 180
        if _RADIANS.match(text) and len(text) <= 7:
            return 1.0
    return None


def _guess_radians(filename: str, angles: list[AnalogChannel], three_phase: bool) -> float:
    if three_phase:
        # Three phases are 120 degrees apart, even where the angles are unwrapped.
        spreads = np.ptp(np.array([angle.values for angle in angles]), axis=0)
        return np.pi / 180 if _typical(spreads) > 60 else 1.0
    if max(_largest(angle.values) for angle in angles) > 2 * np.pi + 0.01:
        return np.pi / 180
    cause = "the angles may be degrees or radians; add (deg) or (rad) to the heading"
    raise InputError(filename, cause, f"column {angles[0].name}")


def _phasor(column: AnalogChannel, stem: str, values: Phasors) -> AnalogChannel:
    unit, factor = base_unit(column.unit)
    if not unit:
        unit = unit_from_name(stem)
    phase = column.phase[0] if re.fullmatch(r".[mr]", column.phase) else column.phase
    kind = type(column) if column.unit else _UnitlessChannel
    return kind(stem, unit, values * factor, phase, column.circuit, column.skew_s)


class _UnitlessChannel(UnratedChannel):
    """Known to be a voltage or a current by its name alone."""


def _with_kilovolts(filename: str, channels: list[AnalogChannel]) -> list[AnalogChannel]:
    """PMUs send primary values, so hundreds with no unit are kilovolts."""
    unitless = [c for c in channels if isinstance(c, _UnitlessChannel) and c.unit == "V"]
    level = max((_typical(np.abs(channel.values)) for channel in unitless), default=0.0)
    if 0 < level < 2:
        cause = "the voltages seem to be per unit; export them in V or kV"
        raise InputError(filename, cause, f"column {unitless[0].name}")
    if level > 1000:
        return channels
    return [replace(c, values=c.values * 1e3) if c in unitless else c for c in channels]


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _typical(values: Floats) -> float:
    finite = values[np.isfinite(values)]
    return float(np.percentile(finite, 90)) if len(finite) else 0.0
