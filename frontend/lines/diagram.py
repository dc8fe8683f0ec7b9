"""Lays out a one-line diagram: the longest run across the top, and each branch below it."""

from dataclasses import dataclass, field

from locators.line import Line, Section, Tap, Terminal

ROW_PX, TOP_PX, BOTTOM_PX = 92, 52, 50
#: The least width of a section. A narrower screen scrolls sideways.
PLAIN_COLUMN_PX, BUSY_COLUMN_PX = 150, 270
SHORT_NAME = 11


@dataclass
class Node:
    name: str
    column: int
    y: int
    terminal: Terminal | None
    tap: Tap | None
    #: The side on which its line lies: ``right``, ``left`` or ``both``.
    faces: str
    #: A percentage of the width, so that the diagram stretches and its text does not.
    x: str = ""


@dataclass(frozen=True)
class Link:
    section: Section
    near: Node
    far: Node


@dataclass
class Diagram:
    nodes: list[Node] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    columns: int = 1

    @property
    def height(self) -> int:
        return max(node.y for node in self.nodes) + BOTTOM_PX

    @property
    def least_width(self) -> int:
        ends = [node.terminal for node in self.nodes if node.terminal]
        busy = (
            any(end.series_capacitor or end.shunt_reactor for end in ends)
            or any(node.tap or len(node.name) > SHORT_NAME for node in self.nodes)
            or any(link.section.mutuals for link in self.links)
        )
        return self.columns * (BUSY_COLUMN_PX if busy else PLAIN_COLUMN_PX)

    @property
    def column_width(self) -> str:
        return f"{100 / self.columns:.3f}%"


def one_line(line: Line) -> Diagram:
    terminals = {terminal.name: terminal for terminal in line.terminals}
    taps = {tap.node: tap for tap in line.taps}
    root = line.terminals[0].name
    paths = line.paths_from(root)
    diagram = Diagram(columns=max(map(len, paths.values())))

    def reach(section: Section) -> tuple[bool, float]:
        """A run to a terminal comes before a spur, and a longer before a shorter."""
        beyond = ((node, path) for node, path in paths.items() if section in path)
        return max((node in terminals, sum(s.length_km for s in path)) for node, path in beyond)

    def place(name: str, y: int) -> Node:
        onward = [section for section in line.sections_at(name) if section not in paths[name]]
        faces = "right" if name == root else "both" if onward else "left"
        node = Node(name, len(paths[name]), y, terminals.get(name), taps.get(name), faces)
        node.x = f"{100 * node.column / diagram.columns:.3f}%"
        diagram.nodes.append(node)
        for index, section in enumerate(sorted(onward, key=reach, reverse=True)):
            row_y = max(each.y for each in diagram.nodes) + ROW_PX if index else y
            diagram.links.append(Link(section, node, place(section.other_node(name), row_y)))
        return node

    place(root, TOP_PX)
    return diagram
