"""CIM and CGMES models in RDF/XML: AC line segments, their ends and their mutual couplings."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median

from ingest.assets.limits import MAX_NAME_LENGTH
from ingest.assets.line_keys import KM_PER
from ingest.assets.markup import elements, local_name
from ingest.assets.registers.segment import Coupling, Segment
from ingest.assets.review import Review
from ingest.assets.units import LENGTH_UNITS
from ingest.errors import InputError

RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
CLASSES = {
    *("ACLineSegment", "Line", "Terminal", "MutualCoupling", "PerLengthSequenceImpedance"),
    *("ConnectivityNode", "TopologicalNode", "Bay", "VoltageLevel", "Substation"),
    *("BaseVoltage", "BaseFrequency"),
}
CONTAINERS = ("ConnectivityNodeContainer", "VoltageLevel", "Substation", "MemberOf_Substation")


@dataclass
class _Object:
    """Its properties, by the name after the dot, gathered from every profile."""

    identifier: str
    kind: str
    filename: str
    properties: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        return self.properties.get(name, "")

    @property
    def name(self) -> str:
        return self["name"] or self.identifier

    @property
    def mrid(self) -> str:
        return self["mRID"] or self.identifier

    @property
    def place(self) -> str:
        return f"{self.kind} {self.name[:60]}"

    def number(self, name: str) -> float | None:
        try:
            if not self[name] or abs(float(self[name])) < 1e9:
                return float(self[name]) if self[name] else None
        except ValueError:
            pass
        cause = f"{name} must be a number, found {self[name][:40]!r}"
        raise InputError(self.filename, cause, self.place)


class _Model(dict[str, _Object]):
    def of_kind(self, kind: str) -> list[_Object]:
        return [item for item in self.values() if item.kind == kind]

    def add(self, data: bytes, filename: str) -> None:
        for element, ancestors in elements(data, filename):
            if len(ancestors) != 1:
                continue
            if (kind := local_name(element.tag)) in CLASSES:
                key = _identifier(element.get(f"{RDF}ID") or element.get(f"{RDF}about", ""))
                item = self.setdefault(key, _Object(key, kind, filename))
                for child in element:
                    value = _identifier(child.get(f"{RDF}resource", "")) or child.text or ""
                    item.properties[local_name(child.tag).rpartition(".")[2]] = value.strip()
                item.filename = filename if element.get(f"{RDF}ID") else item.filename
            ancestors[0].clear()

    def line_of(self, segment: _Object) -> _Object | None:
        container = self.get(segment["EquipmentContainer"])
        return container if container and container.kind == "Line" else None

    def station(self, node: str) -> str:
        """Return the name of the substation that holds a node, or else the node's own."""
        item = self.get(node)
        for _ in CONTAINERS:
            if item and item.kind != "Substation":
                item = next((self[item[up]] for up in CONTAINERS if item[up] in self), None)
        if item and item.kind == "Substation":
            return item.name
        return self[node]["name"] if node in self else ""


def _identifier(reference: str) -> str:
    return reference.removeprefix("urn:uuid:").rpartition("#")[2].lstrip("_")


def read_cim(files: Mapping[str, bytes], review: Review) -> list[Segment]:
    model = _Model()
    for filename, data in files.items():
        model.add(data, filename)
    model.pop("", None)
    if not (items := model.of_kind("ACLineSegment")):
        cause = "the model has no ACLineSegment; add its equipment (EQ) file"
        raise InputError(next(iter(files)), cause)
    km_per_unit = _ask_length_unit(items, review)
    frequency_hz = next((each.number("frequency") for each in model.of_kind("BaseFrequency")), None)
    nodes: dict[str, list[str]] = {}
    for end in sorted(model.of_kind("Terminal"), key=lambda each: each["sequenceNumber"]):
        node = end["ConnectivityNode"] or end["TopologicalNode"] or end.identifier
        nodes.setdefault(end["ConductingEquipment"], []).append(node)
    voltages_kv = _voltages_kv(model, items, review)
    segments = {}
    for name, members in _lines(model, items, nodes).items():
        with review.collecting(name):
            labels = _node_names(model, [n for m in members for n in nodes.get(m.identifier, [])])
            for item, own_name in zip(members, _section_names(members), strict=True):
                segment = _segment(model, item, name, km_per_unit)
                segment.name = own_name
                ends = [labels[node] for node in nodes.get(item.identifier, [])]
                segment.from_node, segment.to_node = ends if len(ends) == 2 else ("A", "B")
                segment.frequency_hz = frequency_hz
                segment.nominal_kv = voltages_kv[item["BaseVoltage"]]
                segments[item.identifier] = segment
    for mutual in model.of_kind("MutualCoupling"):
        _couple(model, mutual, segments, km_per_unit, review)
    return list(segments.values())


def _ask_length_unit(items: list[_Object], review: Review) -> float:
    """CGMES states kilometres and plain CIM metres; the reactance shows which."""
    pairs = ((item.number("x"), item.number("length")) for item in items)
    per_unit = [x / length for x, length in pairs if x and length]
    guess = "m" if not per_unit or median(per_unit) < 0.005 else "km"
    return KM_PER[review.ask("unit.length", "Unit of length", LENGTH_UNITS, guess) or guess]


def _voltages_kv(model: _Model, items: list[_Object], review: Review) -> dict[str, float | None]:
    """Return each base voltage. Those kept in a boundary file that is absent are asked for."""
    level_names = {level["BaseVoltage"]: level.name for level in model.of_kind("VoltageLevel")}
    voltages: dict[str, float | None] = {}
    for item in items:
        if (key := item["BaseVoltage"]) in voltages:
            continue
        if key in model and (stated := model[key].number("nominalVoltage")):
            voltages[key] = stated / 1000 if stated > 1500 else stated
        else:
            named = re.fullmatch(r"(\d+\.?\d*) ?(kV)?", level_names.get(key, ""))
            label = f"Voltage of {item.name[:60]} and the lines at its level (kV)"
            name = f"nominal_kv.{len(voltages) + 1}"
            voltages[key] = review.ask_number(name, label, named[1] if named else None)
    return voltages


def _lines(
    model: _Model, items: list[_Object], nodes: dict[str, list[str]]
) -> dict[str, list[_Object]]:
    """Segments of one Line that join up as a tree are one line; any other is its own."""
    containers: dict[str, list[_Object]] = {}
    for item in items:
        holder = model.line_of(item) or item
        containers.setdefault(holder.identifier, []).append(item)
    lines: dict[str, list[_Object]] = {}
    for key, members in containers.items():
        touched = {node for item in members for node in nodes.get(item.identifier, [])}
        joined = len(members) > 1 and len(touched) == len(members) + 1
        for holder, parts in [(model[key], members)] if joined else [(m, [m]) for m in members]:
            unique = f"{holder.name} ({holder.identifier})" if holder.name in lines else holder.name
            lines[unique] = parts
    return lines


def _section_names(members: list[_Object]) -> list[str]:
    """CIM's names need not be unique, as a line's sections' must."""
    names = [item["name"][: MAX_NAME_LENGTH - 10] for item in members]
    return [
        f"{name} ({n})" if name and names.count(name) > 1 else name
        for n, name in enumerate(names, 1)
    ]


def _node_names(model: _Model, nodes: list[str]) -> dict[str, str]:
    """A boundary node is in a file of its own, so it may have no name here."""
    names: dict[str, str] = {}
    for n, (node, count) in enumerate(Counter(nodes).items(), 1):
        name = model.station(node) or f"{'End' if count == 1 else 'Joint'} {n}"
        names[node] = f"{name} {n}" if name in names.values() else name
    return names


def _segment(model: _Model, item: _Object, line: str, km_per_unit: float) -> Segment:
    segment = Segment(line, item.filename, item.place, mrid=item.mrid)
    segment.line_mrid = holder.mrid if (holder := model.line_of(item)) else None
    length = item.number("length") or 0.0
    segment.length_km = length * km_per_unit if length > 1e-6 else None
    catalogue = None if item["x"] else model.get(item["PerLengthImpedance"])
    source, scale = (catalogue, length) if catalogue else (item, 1.0)
    r, x, r0, x0, b, b0 = (
        (source.number(name) or 0.0) * scale / segment.scale_km
        for name in ("r", "x", "r0", "x0", "bch", "b0ch")
    )
    segment.z1_ohm, segment.z0_ohm = complex(r, x) or None, complex(r0, x0) or None
    segment.b1_us, segment.b0_us = b * 1e6 or None, b0 * 1e6 or None
    return segment


def _couple(
    model: _Model, mutual: _Object, segments: dict[str, Segment], km_per_unit: float, review: Review
) -> None:
    terminals = [model.get(mutual[side]) for side in ("First_Terminal", "Second_Terminal")]
    pair = [s for end in terminals if end and (s := segments.get(end["ConductingEquipment"]))]
    if len(pair) != 2:
        review.warn(mutual.filename, "it couples something that is not a line here", mutual.place)
        return
    z0m_ohm = complex(mutual.number("r0") or 0, mutual.number("x0") or 0)
    for n, (ours, other) in enumerate((pair, pair[::-1]), 1):
        distances = (mutual.number(f"distance{n}{end}") or 0.0 for end in (1, 2))
        start, end = sorted(distance * km_per_unit / ours.scale_km for distance in distances)
        end = min(end, 1.0) if end else 1.0
        if ours.length_km and not 0 <= start < end - 1e-9:
            cause = f"the coupled stretch does not lie within {ours.line}"
            review.reject(InputError(mutual.filename, cause, mutual.place), ours.line)
        elif ours.length_km:
            ours.couplings.append(Coupling.over(other.line, z0m_ohm, ours.length_km, start, end))
