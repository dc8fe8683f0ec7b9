"""The stored lines, for export."""

from collections.abc import Collection, Iterator

from faultspan.errors import Refused
from faultspan.grid.models import Line
from locators import line as locators


def stored_lines(names: Collection[str] = ()) -> Iterator[locators.Line]:
    """Return the lines with these names, in any letter case, or all of them."""
    rows = Line.objects.select_related("revision").defer("route")
    if names:
        known = {name.lower(): pk for pk, name in Line.objects.values_list("pk", "name")}
        if unknown := [name for name in names if name.lower() not in known]:
            raise Refused(f"There is no line named {unknown[0]}.")
        rows = rows.filter(pk__in=[known[name.lower()] for name in names])
    return (row.revision.to_physics() for row in rows.iterator(100) if row.revision)
