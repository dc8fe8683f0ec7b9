"""JSON Schemas of the result and the line file, read from their dataclasses."""

from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from ingest.assets.line_file import KEY_OF_FIELD
from locators.arrays import Phasors
from locators.line import Line
from locators.result import Result

Schema = dict[str, Any]

SCALARS = {str: "string", bool: "boolean", int: "integer", float: "number", NoneType: "null"}


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def dataclass_components() -> dict[str, Schema]:
    """Return ``Result``, ``LineFile`` and each dataclass inside them, by name."""
    result, line_file = _Describer(sparse=False), _Describer(sparse=True)
    result.describe(Result)
    line_file.describe(Line)
    root = line_file.components.pop("Line")
    root["properties"]["format"] = {"type": "integer", "enum": [1]}
    root["description"] = "A line file. A request may use any of the line file's other units too."
    return {**result.components, **line_file.components, "LineFile": root}


@dataclass
class _Describer:
    #: A line file leaves out what is empty; a result has every key, and null for what is unknown.
    sparse: bool
    components: dict[str, Schema] = field(default_factory=dict)

    def describe(self, hint: Any) -> Schema:
        origin, inner = get_origin(hint), get_args(hint)
        if hint in SCALARS:
            return {"type": SCALARS[hint]}
        if hint is complex:
            part = {"type": "number" if self.sparse else ["number", "null"]}
            return _array(part, 2) | {"description": "Real and imaginary parts."}
        if hint == Phasors:
            return _array(self.describe(complex)) | {"description": "Phases A, B and C."}
        if origin is Literal:
            return {"type": "string", "enum": list(inner)}
        if origin in (Union, UnionType):
            kept = [self.describe(h) for h in inner if not (self.sparse and h is NoneType)]
            return {"oneOf": kept} if len(kept) > 1 else kept[0]
        if origin is Mapping:
            return {"type": "object", "additionalProperties": self.describe(inner[1])}
        if origin is tuple:
            return _array(self.describe(inner[0]), None if inner[-1] is Ellipsis else len(inner))
        if is_dataclass(hint) and isinstance(hint, type):
            return self._component(hint)
        raise TypeError(f"no JSON Schema is known for {hint}")

    def _component(self, kind: type) -> Schema:
        hints = get_type_hints(kind)
        keyed = {KEY_OF_FIELD.get(each.name, each.name): each for each in fields(kind)}
        self.components[kind.__name__] = {
            "type": "object",
            "properties": {key: self.describe(hints[each.name]) for key, each in keyed.items()},
            "required": [key for key, each in keyed.items() if not self._may_be_absent(each)],
        }
        return reference(kind.__name__)

    def _may_be_absent(self, each: Field[Any]) -> bool:
        has_default = each.default is not MISSING or each.default_factory is not MISSING
        # A recorder may be known by its device alone.
        return self.sparse and (has_default or each.name == "station")


def _array(items: Schema, size: int | None = None) -> Schema:
    return {"type": "array", "items": items} | (
        {"minItems": size, "maxItems": size} if size else {}
    )
