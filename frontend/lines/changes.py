"""What differs between two revisions of a line, in words."""

from collections.abc import Iterator
from typing import NamedTuple

from frontend.lines import facts
from frontend.units import current_units
from locators.line import Line, Tower

#: Beyond this many, the changes to towers are only counted.
MOST_TOWERS_LISTED = 6


class Change(NamedTuple):
    subject: str
    before: str
    after: str


def between(old: Line, new: Line) -> list[Change]:
    return [*_differences(_parts(old), _parts(new)), *_tower_changes(old, new)]


def _parts(line: Line) -> dict[str, facts.Facts]:
    return {
        "Line": {"Name": line.name, **facts.line_facts(line)},
        **{f"Terminal {end.name}": facts.terminal_facts(end) for end in line.terminals},
        **{f"Section {section.name}": facts.section_facts(section) for section in line.sections},
        **{f"Tap at {tap.node}": facts.tap_facts(tap) for tap in line.taps},
    }


def _differences(old: dict[str, facts.Facts], new: dict[str, facts.Facts]) -> Iterator[Change]:
    for part in old | new:
        if part not in old or part not in new:
            yield Change(part, _whole(old.get(part)), _whole(new.get(part)))
            continue
        for label in old[part] | new[part]:
            before, after = old[part].get(label, ""), new[part].get(label, "")
            if before != after:
                yield Change(f"{part} · {label}", before, after)


def _whole(part: facts.Facts | None) -> str:
    return "\n".join(f"{label}: {text}" for label, text in (part or {}).items())


def _tower_changes(old: Line, new: Line) -> list[Change]:
    if old.towers == new.towers:
        return []
    several = max(len(old.sections), len(new.sections)) > 1
    before, after = (
        {
            f"Tower {tower.structure}" + f" of {tower.section}" * several: _tower_facts(tower)
            for tower in line.towers
        }
        for line in (old, new)
    )
    found = list(_differences(before, after))
    if 0 < len(found) <= MOST_TOWERS_LISTED:
        return found
    counts = {
        "added": len(after.keys() - before.keys()),
        "removed": len(before.keys() - after.keys()),
        "changed": sum(before[name] != after[name] for name in before.keys() & after.keys()),
    }
    summary = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    how = summary or "in another order or section"
    return [Change("Towers", str(len(old.towers)), f"{len(new.towers)} ({how})")]


def _tower_facts(tower: Tower) -> facts.Facts:
    placed = tower.latitude is not None
    found = {
        "Position": f"{tower.latitude:.6f}, {tower.longitude:.6f}" if placed else "",
        "Span": current_units().format(tower.span_km, 3) if tower.span_km else "",
        "Access notes": tower.access_notes,
    }
    return {label: text for label, text in found.items() if text} or {"Position": "not known"}
