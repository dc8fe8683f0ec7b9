"""A line as it stands in the editor: the text of every field, and which rows there are.

A row's address is its path of lists and numbers, such as ``line-terminals-1-recorders-0``.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from django.http import QueryDict

from frontend.lines.part_form import PartForm, Path
from frontend.lines.parts import LineForm
from frontend.units import UNITS, Units
from ingest.assets.line_file import line_from_dict, line_to_dict
from ingest.errors import InputError
from locators.line import Line, Section

ROOT = "line"


@dataclass
class Draft:
    #: Fixed when the editor opens, since the user may change their preference in another tab.
    units: Units
    values: dict[str, str] = field(default_factory=dict)
    rows: list[str] = field(default_factory=list)

    @classmethod
    def blank(cls, units: Units, frequency_hz: float | None) -> "Draft":
        ends: list[Any] = [{"recorders": [{}]}, {"recorders": [{}]}]
        draft = cls(units)
        line = {"frequency_hz": frequency_hz, "terminals": ends, "sections": [{"name": "S1"}]}
        draft._fill(LineForm, ROOT, line)
        draft.values[f"{ROOT}-sections-0-origin"] = ""
        return draft

    @classmethod
    def of(cls, line: Line, units: Units) -> "Draft":
        draft = cls(units)
        draft._fill(LineForm, ROOT, line_to_dict(replace(line, towers=())))
        return draft

    @classmethod
    def posted(cls, data: QueryDict) -> "Draft":
        values = {key: str(data[key]) for key in data}
        units = UNITS.get(values.get("units", ""), UNITS["km"])
        return cls(units, values, list(dict.fromkeys(data.getlist("row"))))

    def _fill(self, kind: type[PartForm], address: str, part: Mapping[str, Any]) -> None:
        self.values |= {f"{address}-{n}": text for n, text in kind.texts(part, self.units).items()}
        for key, inner in kind.LISTS.items():
            for index, item in enumerate(part.get(key, ())):
                self.rows.append(row := f"{address}-{key}-{index}")
                self._fill(inner, row, item)

    def rows_of(self, list_address: str) -> list[str]:
        pattern = re.compile(re.escape(list_address) + r"-[0-9]{1,6}")
        return [row for row in self.rows if pattern.fullmatch(row)]

    def add(self, list_address: str) -> str:
        """Append an empty row to a list, and return its address."""
        numbers = [int(row.rpartition("-")[2]) for row in self.rows_of(list_address)]
        self.rows.append(row := f"{list_address}-{max(numbers, default=-1) + 1}")
        return row

    def remove(self, row: str) -> None:
        self.rows = [each for each in self.rows if each != row]

    def form(self, *, bound: bool = False) -> PartForm:
        """Return the line's form, with the forms of its parts in ``lists``."""
        return self._form(LineForm, ROOT, bound)

    def _form(self, kind: type[PartForm], address: str, bound: bool) -> PartForm:
        form = kind(self.values, address, self.units, bound)
        for key, inner in kind.LISTS.items():
            rows = self.rows_of(f"{address}-{key}")
            form.lists[key] = [self._form(inner, row, bound) for row in rows]
        return form

    def renames(self, key: str) -> dict[str, str]:
        """Map the name that each terminal or section had to the name that it has now."""
        names = [(self._text(r, "origin"), self._text(r, "name")) for r in self._top(key)]
        return {old: new for old, new in names if old}

    def join_up(self) -> None:
        """Save typing: a lone section joins the two terminals, and nodes follow a rename."""
        terminals = [self._text(row, "name") for row in self._top("terminals")]
        sections = self._top("sections")
        ends = [f"{row}-{side}" for row in sections for side in ("start", "end")]
        if len(ends) == len(terminals) == 2 and not any(self.values.get(end) for end in ends):
            self.values |= dict(zip(ends, terminals, strict=True))
        nodes = {self.values.get(end, "").strip() for end in ends}
        renamed = {a: b for a, b in self.renames("terminals").items() if b and b not in nodes}
        for name in [*ends, *(f"{row}-node" for row in self._top("taps"))]:
            node = self.values.get(name, "").strip()
            self.values[name] = renamed.get(node, node)

    def _top(self, key: str) -> list[str]:
        return self.rows_of(f"{ROOT}-{key}")

    def _text(self, row: str, name: str) -> str:
        return self.values.get(f"{row}-{name}", "").strip()


def walk(form: PartForm) -> Iterator[PartForm]:
    yield form
    for parts in form.lists.values():
        for part in parts:
            yield from walk(part)


def parse(form: PartForm) -> Line | None:
    """Return the line, without towers, or None after putting each error on its field."""
    if any(part.errors for part in walk(form)):
        return None
    try:
        return line_from_dict(_nested(form))
    except InputError as error:
        keys = re.findall(r"\w+", error.place or "")
        _blame(form, tuple(int(key) if key.isdigit() else key for key in keys), error.cause)
        return None


def _filled(parts: list[PartForm]) -> list[PartForm]:
    return [part for part in parts if not part.is_empty]


def _nested(form: PartForm) -> dict[str, Any]:
    lists = {key: [_nested(part) for part in _filled(parts)] for key, parts in form.lists.items()}
    return form.to_dict() | lists


def _blame(form: PartForm, path: Path, cause: str) -> None:
    if len(path) > 1 and path[0] in form.lists:
        return _blame(_filled(form.lists[str(path[0])])[int(path[1])], path[2:], cause)
    near = [n for n, own in form.paths().items() if path and own[: len(path)] == path[: len(own)]]
    return form.add_error(near[0] if near else None, f"{cause[:1].upper()}{cause[1:]}.")


def unrounded(edited: Line, original: Line, draft: Draft) -> Line:
    """Put back the exact values of whatever the editor rounded and the user left alone."""
    shown = parse(Draft.of(original, draft.units).form(bound=True))
    if shown is None:
        return edited
    origins = {new: old for old, new in draft.renames("sections").items()}
    pairs = {a.name: (a, b) for a, b in zip(shown.sections, original.sections, strict=True)}
    sections = (
        _restored(section, *pairs[origins[section.name]])
        if origins.get(section.name) in pairs
        else section
        for section in edited.sections
    )
    return replace(edited, sections=tuple(sections))


def _restored(edited: Section, shown: Section, exact: Section) -> Section:
    untouched = (
        f.name for f in fields(Section) if getattr(edited, f.name) == getattr(shown, f.name)
    )
    mutuals = dict(zip(shown.mutuals, exact.mutuals, strict=False))
    restored = replace(edited, **{name: getattr(exact, name) for name in untouched})
    return replace(restored, mutuals=tuple(mutuals.get(each, each) for each in edited.mutuals))
