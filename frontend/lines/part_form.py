"""Forms whose fields know their keys in a line file, so that its parser can judge them."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, ClassVar

from django import forms

from frontend.units import Units
from ingest.assets.limits import MAX_NAME_LENGTH

Path = tuple[str | int, ...]
#: Values per length are shown to this many digits; those not edited are kept exactly.
DIGITS = 7


def text(label: str, *, required: bool = False, **attrs: str) -> forms.CharField:
    widget = forms.TextInput(attrs)
    return forms.CharField(
        label=label, required=required, max_length=MAX_NAME_LENGTH, widget=widget
    )


def number(label: str, *, required: bool = False, **attrs: str) -> forms.FloatField:
    widget = forms.TextInput({"inputmode": "decimal", **attrs})
    return forms.FloatField(label=label, required=required, widget=widget)


def choice(label: str, **options: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(options.items()), required=False)


def hidden() -> forms.CharField:
    return forms.CharField(required=False, widget=forms.HiddenInput)


class MatrixField(forms.CharField):
    widget = forms.Textarea({"rows": 3, "class": "font-monospace", "wrap": "off"})

    def to_python(self, value: Any) -> Any:
        rows = [row.replace(", ", " ").split() for row in (value or "").splitlines()]
        return [row for row in rows if row]


class PartForm(forms.Form):
    """``{u}`` in a label or a key stands for the unit of length."""

    #: Field to its place in the part's mapping, where that is not the field's own name.
    PATHS: ClassVar[Mapping[str, Path]] = {}
    #: Key to the form for each item of a list within this part.
    LISTS: ClassVar[Mapping[str, type["PartForm"]]] = {}
    DETAILS: ClassVar[tuple[str, ...]] = ()
    #: A part left empty is ignored, not refused.
    OPTIONAL = False

    def __init__(self, values: Mapping[str, str], prefix: str, units: Units, bound: bool) -> None:
        self.units, self.address = units, prefix
        own = {name: values.get(f"{prefix}-{name}", "") for name in self.base_fields}
        self.typed = own
        super().__init__(
            values if bound and not self.is_empty else None,
            prefix=prefix,
            initial=own,
            use_required_attribute=False,
        )
        for field in self.fields.values():
            field.label = str(field.label or "").format(u=units.label)
        self.lists: dict[str, list[PartForm]] = {key: [] for key in self.LISTS}

    @property
    def is_empty(self) -> bool:
        typed_in = (n for n, f in self.base_fields.items() if not isinstance(f, forms.ChoiceField))
        return self.OPTIONAL and not any(self.typed[name].strip() for name in typed_in)

    @property
    def details(self) -> list[forms.BoundField]:
        """The fields that most lines leave empty, which are folded away."""
        return [self[name] for name in self.DETAILS]

    @property
    def shows_details(self) -> bool:
        typed_in = (b for b in self.details if not isinstance(b.field, forms.ChoiceField))
        return any(bound.value() or bound.errors for bound in typed_in)

    @classmethod
    def usual_paths(cls, unit: str) -> dict[str, Path]:
        names = (name for name in cls.base_fields if name != "origin")
        return {
            name: tuple(k.format(u=unit) if isinstance(k, str) else k for k in path)
            for name in names
            if (path := cls.PATHS.get(name, (name,)))
        }

    def paths(self) -> dict[str, Path]:
        """Return where each field goes, given what was typed."""
        return self.usual_paths(self.units.label)

    @classmethod
    def texts(cls, part: Mapping[str, Any], units: Units) -> dict[str, str]:
        """Return each field's text for a part of ``line_to_dict``."""
        result = {"origin": part.get("name", "")}
        for name, path in cls.usual_paths("km").items():
            value: Any = part
            for key in path:
                value = value[int(key)] if isinstance(value, list) else (value or {}).get(key)
            result[name] = _shown(value, str(path[0]), units)
        return result

    def to_dict(self) -> dict[str, Any]:
        """Return this part, without its lists, as a line file has it."""
        part: dict[Any, Any] = {}
        for name, path in self.paths().items():
            if (value := self.cleaned_data.get(name)) in (None, "", []):
                continue
            holder = part
            for key, inner in pairwise(path):
                holder = holder.setdefault(key, [None, None] if isinstance(inner, int) else {})
            holder[path[-1]] = value
        return part


def _shown(value: Any, key: str, units: Units) -> str:
    if isinstance(value, list):
        return "\n".join(" ".join(_shown(cell, key, units) for cell in row) for row in value)
    if isinstance(value, bool):
        return "on" * value
    if not isinstance(value, int | float):
        return value or ""
    if key.endswith("_km"):
        scaled = value * units.length_km if key.endswith("_per_km") else units.from_km(value)
        return f"{scaled:.{DIGITS}g}"
    return repr(float(value)).removesuffix(".0")


def pair(field: str, *path: str) -> dict[str, Path]:
    """Return the places of ``field`` with ``{}`` replaced by ``r`` and by ``x``."""
    return {field.format(part): (*path, index) for index, part in enumerate("rx")}
