"""Finding the three-phase sets among a file's channels, from names and phase fields."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

from locators.record import AnalogChannel

#: Names for phases A, B and C, likeliest first.
SCHEMES = (
    ("a", "b", "c"),
    ("l1", "l2", "l3"),
    ("red", "white", "blue"),
    ("red", "yellow", "blue"),
    ("r", "s", "t"),
    ("r", "y", "b"),
    ("r", "w", "b"),
    ("u", "v", "w"),
)
_NUMBERS = ("1", "2", "3")
_LOOKALIKES = str.maketrans("авс", "abc")
_QUANTITY = re.compile(r"(?<![a-z])(?:[iuv]|cur[a-z]*|volt[a-z]*|ph|phase|fase)[ _.-]?l?$")
#: An SEL line differential relay's remote, restraint and operate currents, which are per unit.
DIFFERENTIAL = re.compile(r"i[abcqg](?:r[1-3]|rst|op|dif+)(?![a-z0-9])")
#: What a relay computes, or receives from the far end, rather than measures here.
_DERIVED = re.compile(
    r"(?<![a-z])(?:rem|remote|i?diff?|idl|i?bias|restr[a-z]*|harm[a-z]*|thd|mem|dc|tw[iv][a-z]*)"
    r"(?![a-z])|对侧|同步|差流|差动"
)
_NOT_A_WAVE = re.compile(r"(?<![a-z])(?:mag|magnitude|rms|ang|angle)(?![a-z])|[abc]rms")
_POSITIVE = re.compile(r"(?<![a-z])(?:[iuv][ _]?(?:1(?!\d)|\+|p(?:os|s)?(?![a-z]))|pos|\+s[iv])")
_PAIRS = {
    f"{first}{joint}{second}": (marks.index(first), marks.index(second))
    for marks in (("a", "b", "c"), ("l1", "l2", "l3"), ("r", "s", "t"), ("r", "y", "b"), _NUMBERS)
    for first, second in permutations(marks, 2)
    for joint in ("", "-")
    # SEL's VBY is phase B of input Y.
    if first + second != "by"
}
_BETWEEN_PHASES = re.compile(rf"(?<![a-z])[uv][ _]?l?({'|'.join(_PAIRS)})(?![a-z0-9])")


@dataclass(frozen=True)
class PhaseSet:
    """Channels of phases A, B and C, and what their names have in common."""

    indices: tuple[int, ...]
    stem: str


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    return " ".join(name.lower().translate(_LOOKALIKES).split())


def phase_sets(channels: Sequence[AnalogChannel], unit: str) -> list[PhaseSet]:
    """Return the measured sets whose unit is ``unit``, in the file's order."""
    names = _candidates(channels, unit)
    found: list[PhaseSet] = []
    for finder in (_by_name, _by_neighbours, _by_number):
        if finder is _by_number and found:
            break
        for candidate in list(finder(channels, names)):
            if all(index in names for index in candidate.indices):
                found.append(candidate)
                for index in candidate.indices:
                    del names[index]
    return sorted(found, key=lambda found_set: min(found_set.indices))


def positive_sequences(channels: Sequence[AnalogChannel], unit: str) -> list[PhaseSet]:
    """Return each positive-sequence phasor, as a set of one."""
    return [
        PhaseSet((index,), _POSITIVE.sub(" ", name))
        for index, name in _candidates(channels, unit).items()
        if channels[index].values.dtype.kind == "c"
        and (channels[index].phase in ("+", "P", "1") or _POSITIVE.search(name))
    ]


def phases_between(name: str, field: str) -> tuple[int, int] | None:
    """Return the two phases of a line-to-line voltage, from its plain name or its phase field."""
    match = _BETWEEN_PHASES.search(name)
    return _PAIRS.get(match[1] if match else plain(field).lstrip("0123456789"))


def phase_field(text: str) -> str:
    """``AN`` and ``L1-E`` are phases to ground."""
    return re.sub(r"^([abcrst]|l[123])-?[nge]$", r"\1", plain(text))


def measured_names(channels: Sequence[AnalogChannel], unit: str) -> dict[int, str]:
    """Return the plain names of the waveforms or phasors in ``unit`` that are measured here."""
    # Among phasors, a real channel is a magnitude that lost its angle.
    kind = "c" if any(c.values.dtype.kind == "c" for c in channels) else "f"
    fitting = (i for i, c in enumerate(channels) if (c.unit, c.values.dtype.kind) == (unit, kind))
    names = {index: plain(channels[index].name) for index in fitting}
    return {
        index: name
        for index, name in names.items()
        if not (_DERIVED.search(name) or DIFFERENTIAL.match(name))
        and (kind == "c" or not _NOT_A_WAVE.search(name))
    }


def _candidates(channels: Sequence[AnalogChannel], unit: str) -> dict[int, str]:
    names = measured_names(channels, unit)
    return {i: name for i, name in names.items() if unit != "V" or not _is_line_to_line(name)}


def _is_line_to_line(name: str) -> bool:
    """A pair the other way round is less sure: "Vac" may only say that the voltage alternates."""
    pair = phases_between(name, "")
    return pair is not None and (pair[1] - pair[0]) % 3 == 1


def _by_name(channels: Sequence[AnalogChannel], names: dict[int, str]) -> Iterator[PhaseSet]:
    """Names that are the same but for the phase. One that follows I, U or V is the surest."""
    groups: dict[tuple[bool, int, str, str], list[list[int]]] = defaultdict(lambda: [[], [], []])
    for index, name in names.items():
        for key, phase in _marks_in(name):
            groups[key][phase].append(index)
    for (*_, before, after), phases in sorted(groups.items()):
        # A recorder may repeat the same names for each circuit.
        for indices in zip(*phases, strict=False):
            fields = {plain(channels[index].phase) for index in indices}
            if len(fields) > 1 or not fields & {"a", "b", "c", "l1", "l2", "l3", "n"}:
                yield PhaseSet(indices, before + after)


@lru_cache(maxsize=1024)
def _marks_in(name: str) -> list[tuple[tuple[bool, int, str, str], int]]:
    """Return each way to read a phase in a name: how unsure it is, the rest, and the phase."""
    found = []
    for rank, scheme in enumerate(SCHEMES):
        for phase, mark in enumerate(scheme):
            for match in re.finditer(mark, name[:80]) if mark in name else ():
                before, after = name[: match.start()], name[match.end() :]
                found.append(((not _QUANTITY.search(before), rank, before, after), phase))
    return found


def _by_neighbours(channels: Sequence[AnalogChannel], names: dict[int, str]) -> Iterator[PhaseSet]:
    """Three channels in a row, told apart by their phase fields or by letters in their names."""
    order = list(names)
    for row in zip(order, order[1:], order[2:], strict=False):
        texts = [names[index] for index in row]
        columns = list(zip(*texts, strict=False))
        stem = "".join(column[0] for column in columns if len(set(column)) == 1)
        fields = tuple(phase_field(channels[index].phase) for index in row)
        marks = {c for c in columns if len(set(c)) > 1 and not "".join(c).isdigit()}
        for scheme in (*SCHEMES, _NUMBERS):
            if set(fields) == set(scheme):
                yield PhaseSet(tuple(row[fields.index(mark)] for mark in scheme), stem)
            elif marks == {scheme}:
                yield PhaseSet(row, stem)


def _by_number(channels: Sequence[AnalogChannel], names: dict[int, str]) -> Iterator[PhaseSet]:
    """``I1, I2, I3``, as meters and test sets name their phases."""
    numbered = {
        match[1]: index
        for index, name in names.items()
        if (match := re.fullmatch(r"[iuvc][ _]?(\d)[ne]?", name))
    }
    if set(_NUMBERS) <= set(numbered) and not {"5", "6"} & set(numbered):
        yield PhaseSet(tuple(numbered[mark] for mark in _NUMBERS), "")
