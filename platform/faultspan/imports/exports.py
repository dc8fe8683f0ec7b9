"""The stored lines, for export."""

from collections.abc import Collection, Iterator

from faultspan.database import in_batches
from faultspan.errors import Refused
from faultspan.grid.models import Line
from locators import line as locators


def named_lines(names: Collection[str]) -> list[Line]:
    """Return the lines with these names, in any letter case."""
    known = {row.name.lower(): row for row in Line.objects.only("name")}
    if unknown := [name for name in names if name.lower() not in known]:
        raise Refused(f"There is no line named {unknown[0]}.")
    return [known[name.lower()] for name in names]


def stored_lines(names: Collection[str] = ()) -> Iterator[locators.Line]:
    """Return the lines with these names, or all of them."""
    rows = Line.objects.select_related("revision").defer("route")
    if names:
        rows = rows.filter(pk__in=[row.pk for row in named_lines(names)])
    return (row.revision.to_physics() for row in in_batches(rows, 100) if row.revision)
