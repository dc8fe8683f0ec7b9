"""PSS/E power-flow data (RAW, versions 30 to 35) with its sequence data (SEQ)."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import median

from ingest.assets.line_keys import KM_PER
from ingest.assets.registers.segment import Coupling, Segment
from ingest.assets.review import Review
from ingest.assets.units import LENGTH_UNITS
from ingest.errors import InputError
from ingest.text import decode

VERSIONS = range(30, 36)
TOKEN = re.compile(r"""'([^']*)'|"([^"]*)"|(/)|(,)|([^\s,/'"]+)""")
#: PSS/E's own threshold for a jumper between two buses.
JUMPER_X_PU = 1e-4
#: Below this, a line shunt is what a conversion left over, not equipment.
SMALLEST_SHUNT_MVAR = 0.5

Key = tuple[int, int, str]


@dataclass(frozen=True)
class _Record:
    filename: str
    line: int
    fields: list[str]

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def number(self, index: int, default: float = 0.0) -> float:
        try:
            if abs(number := float(self.text(index) or default)) < 1e9:
                return number
        except ValueError:
            pass
        cause = f"value {index + 1} must be a number, found {self.text(index)[:40]!r}"
        raise InputError(self.filename, cause, self.place)

    def key(self, index: int = 0) -> Key:
        """Return the branch named here. A negative bus number only marks the metered end."""
        i, j = (abs(int(self.number(index + n))) for n in (0, 1))
        return i, j, self.text(index + 2).upper() or "1"


@dataclass
class _Branch:
    key: Key
    segment: Segment
    base_ohm: float
    stated_length: float
    #: The record that gave its values, and any later ones that name the same branch.
    records: list[_Record] = field(default_factory=list)


def read_psse(
    raw: tuple[str, bytes], seq: tuple[str, bytes] | None, review: Review
) -> list[Segment]:
    filename = raw[0]
    records = _records(*raw)
    if not records:
        raise InputError(filename, "the file is empty")
    case = records[0]
    version, base_mva = int(case.number(2, 30)), case.number(1, 100)
    if version not in VERSIONS or base_mva < 0.001:
        cause = "not PSS/E RAW data of version 30 to 35; save the case as one of those"
        raise InputError(filename, cause, case.place)
    blocks = _blocks([record for record in records if record.line > case.line + 2])
    if blocks and not (blocks[0] and blocks[0][0].text(0).isdecimal()):
        del blocks[0]  # Solution settings, from version 34.
    if len(blocks) <= (at := 3 if version == 30 else 4):
        raise InputError(filename, "the file ends before the end of its branch data")
    branches = _branches(blocks[0], blocks[at], case, review)
    _join_sections(branches, [r for block in blocks[at + 1 :] for r in block])
    _add_loads(branches, blocks[1])
    for branch in branches.values():
        _report_repeats(branch, branch.records, review)
    _measure(list(branches.values()), review)
    if seq:
        _add_zero_sequence(branches, _blocks(_records(*seq)[1:]), seq[0], review)
    else:
        review.warn(filename, "a RAW file has no zero sequence; add the SEQ file to the import")
    return [branch.segment for branch in branches.values()]


def _records(filename: str, data: bytes) -> list[_Record]:
    lines = enumerate(re.split(r"\r\n?|\n", decode(data)), 1)
    found = (_Record(filename, n, _fields(text)) for n, text in lines if text.lstrip()[:2] != "@!")
    return [record for record in found if record.fields]


def _fields(text: str) -> list[str]:
    """Split at commas or spaces, up to a comment. Two commas in a row leave a blank."""
    fields, after_comma = [], True
    for single, double, slash, comma, bare in TOKEN.findall(text[:5000]):
        if slash:
            break
        if not comma or after_comma:
            fields.append((single or double or bare).strip())
        after_comma = bool(comma)
    return fields


def _blocks(records: list[_Record]) -> list[list[_Record]]:
    """Return the blocks that are properly ended, by a lone 0 or by Q."""
    blocks: list[list[_Record]] = [[]]
    for record in records:
        if record.fields in (["0"], ["Q"]):
            blocks.append([])
        else:
            blocks[-1].append(record)
    return blocks[:-1]


def _branches(
    bus_block: list[_Record], block: list[_Record], case: _Record, review: Review
) -> dict[Key, _Branch]:
    version = case.number(2, 30)
    buses = {int(bus.number(0)): bus for bus in bus_block}
    shared = Counter((bus.text(1), bus.text(2)) for bus in bus_block)
    names = {
        n: bus.text(1) if shared[bus.text(1), bus.text(2)] == 1 else f"{bus.text(1)} {n}".strip()
        for n, bus in buses.items()
    }
    branches: dict[Key, _Branch] = {}
    taken = set()
    for record in block:
        with review.collecting(record.place):
            i, j, circuit = key = record.key()
            if i not in buses or j not in buses or (kv := buses[i].number(2)) < 0.01:
                cause = f"buses {i} and {j} must both be in the bus data, with a base voltage"
                raise InputError(record.filename, cause, record.place)
            if record.number(4) <= JUMPER_X_PU:
                cause = f"branch {i}-{j} is a jumper or a series capacitor, and is left out"
                review.warn(record.filename, cause, record.place)
                continue
            if first := _find(branches, key):
                first.records.append(record)
                continue
            ends = names[i] or str(i), names[j] or str(j)
            name = (record.text(6) if version >= 34 else "") or f"{ends[0]} - {ends[1]} {circuit}"
            name = f"{name} ({i}-{j}-{circuit})" if name.casefold() in taken else name
            taken.add(name.casefold())
            base_ohm = kv**2 / case.number(1, 100)
            segment = Segment(name, record.filename, record.place, "", *ends, nominal_kv=kv)
            segment.frequency_hz = case.number(5) or None
            segment.z1_ohm = complex(record.number(3), record.number(4)) * base_ohm
            segment.b1_us = record.number(5) * 1e6 / base_ohm or None
            _add_reactors(segment, record, case, review)
            length = record.number(25 if version >= 34 else 15 if version > 30 else 14)
            branches[key] = _Branch(key, segment, base_ohm, length, [record])
    return branches


def _add_reactors(segment: Segment, record: _Record, case: _Record, review: Review) -> None:
    """BI and BJ are the shunts switched with the line, in per unit. A reactor's is negative."""
    bi_at = 20 if case.number(2, 30) >= 34 else 10
    for node, at in ((segment.from_node, bi_at), (segment.to_node, bi_at + 2)):
        mvar = -record.number(at) * case.number(1, 100)
        if mvar >= SMALLEST_SHUNT_MVAR:
            segment.reactors_mvar[node] = round(mvar, 6)
        elif mvar <= -SMALLEST_SHUNT_MVAR:
            cause = f"the {-mvar:g} Mvar of shunt capacitance at {node} is left out"
            review.warn(record.filename, cause, record.place, segment.line)


def _add_loads(branches: dict[Key, _Branch], block: list[_Record]) -> None:
    loads: dict[int, complex] = {}
    for record in block:
        with suppress(InputError):  # A load only suggests a tap's rating.
            bus = int(record.number(0))
            loads[bus] = loads.get(bus, 0) + complex(record.number(5), record.number(6))
    for (i, j, _), branch in branches.items():
        ends = {branch.segment.from_node: i, branch.segment.to_node: j}
        branch.segment.loads_mva = {end: abs(loads[n]) for end, n in ends.items() if n in loads}


def _report_repeats(branch: _Branch, records: list[_Record], review: Review) -> None:
    """Two buses, in either order, and a circuit name one branch."""
    first, *repeats = records
    name = "branch {}-{} circuit {}".format(*branch.key)
    for repeat in repeats:
        cause = f"{name} is on {first.place} too"
        if repeat.fields == first.fields:
            review.warn(first.filename, f"{cause}; it is used once", repeat.place)
        else:
            cause += "; remove one, or give it another circuit identifier"
            review.reject(InputError(first.filename, cause, repeat.place), branch.segment.line)


def _find(branches: dict[Key, _Branch], key: Key) -> _Branch | None:
    return branches.get(key) or branches.get((key[1], key[0], key[2]))


def _join_sections(branches: dict[Key, _Branch], records: list[_Record]) -> None:
    """Give one name to the branches of each multi-section line, whose identifier starts with &."""
    between = {frozenset(key[:2]): branch.segment for key, branch in branches.items()}
    for record in records:
        if not record.text(2).startswith("&"):
            continue
        i, j, circuit = record.key()
        inner = [abs(int(record.number(n))) for n in range(3, len(record.fields))]
        # From version 31 the metered end comes before the inner buses.
        for buses in ([i, *inner[1:], j], [i, *inner, j]):
            found = [between.get(frozenset(buses[n : n + 2])) for n in range(len(buses) - 1)]
            parts = [part for part in found if part]
            if len(parts) == len(found) > 1:
                nodes = Counter(node for part in parts for node in (part.from_node, part.to_node))
                name = " - ".join(node for node, count in nodes.items() if count == 1)
                for part in parts:
                    part.line = f"{name} {circuit}"
                break


def _measure(branches: list[_Branch], review: Review) -> None:
    """The format leaves the unit of length to the user; X and B may tell which it is."""
    measured = [branch for branch in branches if branch.stated_length > 1e-6]
    if not measured:
        return
    electrical = [b.segment.electrical_km(b.segment.frequency_hz or 60) for b in measured]
    ratios = [km / b.stated_length for km, b in zip(electrical, measured, strict=True) if km]
    guess = None
    for unit in ("km", "mi"):
        misfits = [abs(math.log(ratio / KM_PER[unit] / 1.02)) for ratio in ratios]
        guess = unit if misfits and median(misfits) < 0.1 else guess
    hint = "Told from the lines' reactance and charging." if guess else "A RAW file does not say."
    if not (chosen := review.ask("unit.length", "Unit of length", LENGTH_UNITS, guess, hint)):
        return
    for branch in measured:
        segment = branch.segment
        segment.length_km = branch.stated_length * KM_PER[chosen]
        segment.z1_ohm = segment.z1_ohm and segment.z1_ohm / segment.length_km
        segment.b1_us = segment.b1_us and segment.b1_us / segment.length_km


def _add_zero_sequence(
    branches: dict[Key, _Branch], blocks: list[list[_Record]], filename: str, review: Review
) -> None:
    """Find the branch block by what it holds, as its position changes between versions."""

    def names_a_branch(record: _Record) -> bool:
        buses = all(record.text(n).lstrip("-").isdecimal() for n in (0, 1))
        return buses and _find(branches, record.key()) is not None

    at = next((n for n, block in enumerate(blocks) if any(map(names_a_branch, block))), None)
    if at is None or at + 1 == len(blocks):
        raise InputError(filename, "it is cut short, or has no data for the RAW file's branches")
    listed: dict[Key, list[_Record]] = {}
    for record in blocks[at]:
        if branch := _find(branches, record.key()):
            listed.setdefault(branch.key, []).append(record)
    for key, records in listed.items():
        _report_repeats(branches[key], records, review)
        segment, base_ohm, record = branches[key].segment, branches[key].base_ohm, records[0]
        z0_pu = complex(record.number(3), record.number(4))
        segment.z0_ohm = z0_pu * base_ohm / segment.scale_km or None
        segment.b0_us = record.number(5) * 1e6 / base_ohm / segment.scale_km or None
    for record in blocks[at + 1]:
        first, second = _find(branches, record.key(0)), _find(branches, record.key(3))
        if first and second:
            _couple(first, second, record, key_at=0, share_at=8)
            _couple(second, first, record, key_at=3, share_at=10)
        else:
            review.warn(filename, "this mutual names a branch that is not a line", record.place)


def _couple(ours: _Branch, other: _Branch, record: _Record, key_at: int, share_at: int) -> None:
    start, end = record.number(share_at), record.number(share_at + 1, 1.0)
    if not 0 <= start < end - 1e-9 < 1:
        raise InputError(record.filename, "a coupled stretch must lie within 0 to 1", record.place)
    if record.key(key_at) != ours.key:
        start, end = 1 - end, 1 - start
    z0m_ohm = complex(record.number(6), record.number(7)) * (ours.base_ohm * other.base_ohm) ** 0.5
    ours.segment.couplings.append(
        Coupling.over(other.segment.line, z0m_ohm, ours.segment.scale_km, start, end)
    )
