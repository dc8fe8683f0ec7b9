"""A route that is only drawn: its pieces joined end to end, and its vertices named."""

import re
from dataclasses import dataclass

import numpy as np

from ingest.assets.towers.geometry import Points, path_km
from ingest.assets.towers.layer import Feature, Layer, Position
from ingest.errors import InputError

#: Two ends this close were meant to meet.
SAME_POINT_KM = 0.005
#: How far apart, and how sharply turned, pieces may be. Those that touch are joined first.
JOINS = ((SAME_POINT_KM, 150), (1.0, 60))
NEIGHBOURS = 12
SPAN_NAME = re.compile(
    r"(?:span |vano |v[aã]o )?(\S+?) ?(?:[-–—_/>]+| to | a ) ?(\S+)", re.IGNORECASE
)


@dataclass
class Vertex:
    position: Position
    km: complex
    #: What the spans on either side of it are called at their ends.
    names: tuple[str, ...] = ()


@dataclass
class Chain:
    vertices: list[Vertex]

    @property
    def points(self) -> Points:
        return np.array([vertex.km for vertex in self.vertices])

    @property
    def length_km(self) -> float:
        return path_km(self.points)

    def structures(self) -> list[Feature]:
        numbered = enumerate(zip(self._names(), self.vertices, strict=True), 1)
        return [Feature({"structure": name}, [v.position], number=n) for n, (name, v) in numbered]

    def _names(self) -> list[str]:
        """Spans called T1-T2 and T2-T3 meet at T2, whichever way each was drawn."""
        names = [next((n for n in v.names if v.names.count(n) > 1), "") for v in self.vertices]
        for tip, beside in ((0, 1), (-1, -2)):
            names[tip] = next((n for n in self.vertices[tip].names if n != names[beside]), "")
        if len(names) > 2 and all(names) and len(set(names)) == len(names):
            return names
        return [f"V{n}" for n in range(1, len(names) + 1)]


def chains_of(layer: Layer, lines: list[Feature]) -> list[Chain]:
    """Return the paths that these lines make up, the longest first."""
    pieces: dict[frozenset[complex], list[Vertex]] = {}
    for line in lines:
        vertices = _vertices(layer, line)
        if len(vertices) > 1:  # Each phase or circuit may be drawn over the last.
            pieces.setdefault(frozenset(vertex.km for vertex in vertices), vertices)
    paths = list(pieces.values())
    for gap_km, turn_degrees in JOINS:
        paths = _joined(paths, gap_km, turn_degrees) if len(paths) > 1 else paths
    return sorted(map(Chain, paths), key=lambda chain: -chain.length_km)


def _vertices(layer: Layer, line: Feature) -> list[Vertex]:
    points = layer.plane(line.positions)
    if np.isnan(points).any():
        raise InputError(layer.filename, "its coordinates must be numbers", f"line {line.number}")
    moved = np.flatnonzero(np.append(True, np.diff(points) != 0))
    vertices = [Vertex(line.positions[n], complex(points[n])) for n in moved]
    if ends := SPAN_NAME.fullmatch(str(line.attributes.get("name", "")).strip()[:100]):
        vertices[0].names = vertices[-1].names = (ends[1], ends[2])
    return vertices


def _joined(pieces: list[list[Vertex]], gap_km: float, turn_degrees: float) -> list[list[Vertex]]:
    from scipy.spatial import KDTree

    tips = KDTree([(piece[n].km.real, piece[n].km.imag) for piece in pieces for n in (0, -1)])
    unused = set(range(len(pieces)))

    def take_next(path: list[Vertex]) -> list[Vertex] | None:
        end, heading = path[-1].km, path[-1].km - path[-2].km
        found = []
        gaps, near = tips.query((end.real, end.imag), NEIGHBOURS, distance_upper_bound=gap_km)
        for gap, tip in zip(gaps, near, strict=True):
            if tip // 2 in unused:
                first, second = pieces[tip // 2][:-3:-1] if tip % 2 else pieces[tip // 2][:2]
                steps = [second.km - first.km, *[first.km - end] * int(gap > SAME_POINT_KM)]
                turn = max(abs(np.angle(step * heading.conjugate(), deg=True)) for step in steps)
                found += [(turn, int(tip))] * int(turn < turn_degrees)
        if not found:
            return None
        unused.remove((tip := min(found)[1]) // 2)
        return pieces[tip // 2][:: -1 if tip % 2 else 1]

    paths = []
    for first in (n for n in range(len(pieces)) if n in unused):
        unused.remove(first)
        path = list(pieces[first])
        for _ in ("onwards", "back"):
            while piece := take_next(path):
                if abs(piece[0].km - path[-1].km) <= SAME_POINT_KM:
                    path[-1].names += piece[0].names
                    piece = piece[1:]
                path += piece
            path.reverse()
        paths.append(path)
    return paths
