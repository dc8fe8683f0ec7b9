"""A whole line as JSON, and back, without loss."""

import json
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from locators.line import Line


@cache
def _adapter() -> TypeAdapter[Line]:
    return TypeAdapter(Line)


def to_snapshot(line: Line) -> dict[str, Any]:
    return _adapter().dump_python(line, mode="json", exclude_none=True, warnings=False)


def from_snapshot(snapshot: dict[str, Any]) -> Line:
    return _adapter().validate_json(json.dumps(snapshot))
