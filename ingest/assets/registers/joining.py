"""Branches joined into one line at the buses that have no breaker.

A planning model does not say which buses those are, so the user does. None is joined on a guess.
"""

import re
from collections import Counter
from collections.abc import Iterable

from ingest.assets.headings import NOT_USED, plain
from ingest.assets.limits import MAX_NAME_LENGTH
from ingest.assets.registers.segment import Segment, by_line
from ingest.assets.review import Review
from ingest.errors import InputError

TAP_NAME = re.compile(r"tap\d*\b|\b(tp|tee|t off|jct|junction|deriv\w*|abzw\w*|piquage)\d*\b")
MOST_SUGGESTED = 10


def join_at_taps(segments: list[Segment], review: Review) -> None:
    """Give one name to the lines that meet at each bus that the user lists."""
    # An export of faultspan's own already says where its breakers are.
    branches = [parts for parts in by_line(segments).values() if not parts[0].line_details]
    lines_at = Counter(node for parts in branches for node in _nodes(parts))
    if max(lines_at.values(), default=0) < 2 and not review.answer("join_at"):
        return
    buses = _ask_buses(lines_at, review)
    at_bus: dict[str, list[Segment]] = {bus: [] for bus in buses}
    for part in (part for parts in branches for part in parts):
        for bus in at_bus.keys() & {part.from_node, part.to_node}:
            at_bus[bus].append(part)
    taps_mva = {bus: _ask_tap_mva(bus, at_bus[bus], review.about(bus)) for bus in buses}
    taken, renamed = {segment.line.casefold() for segment in segments}, dict[str, str]()
    faulty = {problem.line for problem in review.problems if problem.severity == "error"}
    for group in _groups(branches, set(buses)):
        parts = [part for member in group for part in member]
        parts[0].unswitched = {bus: taps_mva[bus] for bus in _nodes(parts) if bus in taps_mva}
        if len(group) == 1:
            continue
        name = _joined_name(parts, taken)
        taken.add(name.casefold())
        renamed |= {member[0].line: name for member in group}
        if bad := [part for part in parts if part.line in faulty]:
            cause = f"{name} cannot be joined, as {bad[0].line} has an error"
            review.reject(InputError(bad[0].filename, cause, bad[0].place), name)
        _merge(group, name)
    for coupling in (coupling for segment in segments for coupling in segment.couplings):
        coupling.line = renamed.get(coupling.line, coupling.line)


def _nodes(parts: Iterable[Segment]) -> Counter[str]:
    """Return each node with the number of these segments that meet there."""
    return Counter(node for part in parts for node in (part.from_node, part.to_node))


def _ask_buses(lines_at: Counter[str], review: Review) -> list[str]:
    likely = [bus for bus, count in lines_at.items() if count > 1 and TAP_NAME.search(plain(bus))]
    label = "Buses with no breaker, at which branches join into one line"
    hint = "Their names, between semicolons. List the end of a tap's spur too."
    answer = review.ask("join_at", label, guess=NOT_USED, hint=hint) or NOT_USED
    if likely and not review.answer("join_at"):
        names = "; ".join(likely[:MOST_SUGGESTED]) + "; ..." * (len(likely) > MOST_SUGGESTED)
        cause = f"if these have no breakers, list them as buses at which to join (join_at): {names}"
        review.warn(review.scope[0], cause)
    if answer.casefold() == NOT_USED:
        return []
    known = {bus.casefold(): bus for bus in lines_at}
    whole = ";" in answer or answer.casefold() in known
    given = [name.strip() for name in answer.split(";" if whole else ",") if name.strip()]
    if unknown := [name for name in given if name.casefold() not in known]:
        review.reopen("join_at", f"No branch ends at {unknown[0][:60]!r}. {hint}")
        return []
    return list(dict.fromkeys(known[name.casefold()] for name in given))


def _ask_tap_mva(bus: str, segments: list[Segment], review: Review) -> float:
    """Only a tee can be taken to feed nothing: a bus on fewer branches is there for its load."""
    load_mva = max(segment.loads_mva.get(bus, 0.0) for segment in segments)
    guess = f"{load_mva:.3g}" if load_mva else "0" if len(segments) > 2 else None
    label = "Transformer tapped here (MVA, or 0 for none)"
    if review.ask("tap_mva", label, guess=guess) == "0":
        return 0.0
    return review.ask_number("tap_mva", label, guess) or 0.0


def _groups(branches: list[list[Segment]], buses: set[str]) -> list[list[list[Segment]]]:
    """Return the lines that hang together at these buses. A station's voltages stay apart."""
    meeting: dict[tuple[str, float | None], list[int]] = {}
    for n, parts in enumerate(branches):
        for bus in _nodes(parts).keys() & buses:
            meeting.setdefault((bus, parts[0].nominal_kv), []).append(n)
    groups = []
    while meeting:
        waiting, members = meeting.popitem()[1], set()
        while waiting:
            members.add(n := waiting.pop())
            for node in _nodes(branches[n]):
                waiting += meeting.pop((node, branches[n][0].nominal_kv), [])
        groups.append(sorted(members))
    return [[branches[n] for n in members] for members in sorted(groups)]


def _joined_name(parts: list[Segment], taken: set[str]) -> str:
    tips = [node for node, count in _nodes(parts).items() if count == 1]
    name = " - ".join(tip for tip in tips if tip not in parts[0].unswitched) or parts[0].line
    name = name[: MAX_NAME_LENGTH - 10]
    numbered = (name if n == 1 else f"{name} {n}" for n in range(1, len(taken) + 2))
    return next(each for each in numbered if each.casefold() not in taken)


def _merge(group: list[list[Segment]], name: str) -> None:
    """Keep the members' own joints and sections apart, since each numbers them from 1."""
    unswitched = group[0][0].unswitched
    inner = Counter(n for parts in group for n, count in _nodes(parts).items() if count > 1)
    shared = {node for node, count in inner.items() if count > 1 and node not in unswitched}
    names = Counter(part.name for parts in group for part in parts)
    for number, parts in enumerate(group, 1):
        for n, part in enumerate(parts, 1):
            if not part.name or names[part.name] > 1:
                part.name = part.line[: MAX_NAME_LENGTH - 10] + f" S{n}" * (len(parts) > 1)
            ends = part.from_node, part.to_node
            part.from_node, part.to_node = (f"{e}.{number}" if e in shared else e for e in ends)
            part.branch, part.line = part.line, name
