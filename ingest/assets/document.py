"""YAML and JSON as plain data, within limits, with the line that each value came from.

Scalars stay text, so a station called NO or 010 keeps its name; the reader of each key decides
what is a number. No tag is ever constructed.
"""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import yaml

from ingest.assets.limits import MAX_NESTING, MAX_VALUES
from ingest.errors import InputError

KeyPath = tuple[str | int, ...]
LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
NULLS = ("", "~", "null", "Null", "NULL")


def parse_document(text: str, filename: str) -> tuple[Any, dict[KeyPath, int]]:
    """Return the data, and the line number of each key path in it."""
    try:
        _check_nesting(text, filename)
        root = yaml.compose(text, LOADER)
    except yaml.YAMLError as error:
        # JSON escapes characters beyond U+FFFF in a way that YAML parsers refuse.
        with suppress(ValueError, RecursionError):
            return json.loads(text), {}
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be read")
        place = f"line {mark.line + 1}" if mark else None
        raise InputError(filename, f"not valid YAML or JSON: {problem}", place) from error
    if root is None:
        raise InputError(filename, "the file is empty")
    walk = _Walk(filename)
    return walk.value(root, ()), walk.lines


def _check_nesting(text: str, filename: str) -> None:
    """Run before composing, which recurses in C."""
    depth = 0
    for event in yaml.parse(text, LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_NESTING:
            raise InputError(filename, f"values are nested more than {MAX_NESTING} deep")


@dataclass
class _Walk:
    filename: str
    lines: dict[KeyPath, int] = field(default_factory=dict)
    visited: int = 0

    def value(self, node: yaml.Node, path: KeyPath, depth: int = 0) -> Any:
        self.visited += 1
        if depth > MAX_NESTING or self.visited > MAX_VALUES:
            cause = f"the file holds more than {MAX_VALUES:,} values once aliases are expanded"
            raise InputError(self.filename, cause)
        self.lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in NULLS else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, (*path, n), depth + 1) for n, item in enumerate(node.value)]
        return self.mapping(node, path, depth)

    def mapping(self, node: yaml.Node, path: KeyPath, depth: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, item in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(self.filename, "a key must be plain text", f"line {line}")
            if key.value in found:
                raise InputError(self.filename, f"{key.value} is given twice", f"line {line}")
            self.lines[(*path, key.value)] = line
            found[key.value] = self.value(item, (*path, key.value), depth + 1)
        merged = found.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                place = f"line {self.lines[(*path, '<<')]}"
                raise InputError(self.filename, "<< must name keys and values to merge", place)
            found = base | found
        return found
