from django import forms

from faultspan.board.rows import Row
from faultspan.events.models import Event
from faultspan.grid.models import Line, Terminal
from frontend.home import grid

NUMBER = r"-?\d{1,3}(\.\d{1,9})?"


def _voltages() -> list[tuple[str, str]]:
    levels = Line.objects.order_by("-nominal_kv").values_list("nominal_kv", flat=True).distinct()
    return [("", "All kV"), *((f"{kv:g}", f"{kv:g} kV") for kv in levels)]


class BoardFilter(forms.Form):
    search = forms.CharField(
        label="Filter by line, substation or ticket",
        required=False,
        max_length=200,
        widget=forms.SearchInput(
            {"placeholder": "Line, substation or ticket", "class": "form-control-sm"}
            | {"autocomplete": "off", "data-shortcut": "f"}
        ),
    )
    kv = forms.ChoiceField(
        label="Voltage",
        required=False,
        choices=_voltages,
        widget=forms.Select({"class": "form-select-sm"}),
    )
    need = forms.BooleanField(required=False)
    #: The map's south, west, north and east edges, in degrees.
    area = forms.RegexField(rf"^{NUMBER}(,{NUMBER}){{3}}\Z", required=False)

    def apply(self, rows: list[Row]) -> list[Row]:
        """A filter that cannot be read is dropped: the board must never hide a line by mistake."""
        self.is_valid()
        wanted = self.cleaned_data
        if wanted.get("need"):
            rows = [row for row in rows if row.needs_crew]
        if kv := wanted.get("kv"):
            rows = [row for row in rows if f"{row.nominal_kv:g}" == kv]
        if area := wanted.get("area"):
            outside = grid.lines_outside(*map(float, area.split(",")))
            rows = [row for row in rows if row.line_id not in outside]
        if words := wanted.get("search", "").casefold().split():
            texts = _texts(rows)
            rows = [row for row in rows if all(word in texts[row.line_id] for word in words)]
        return rows


def _texts(rows: list[Row]) -> dict[int, str]:
    names = {row.line_id: [row.name, *(fault.ticket for fault in row.faults)] for row in rows}
    for line_id, name in Terminal.objects.filter(line__in=names).values_list("line", "name"):
        names[line_id].append(name)
    return {line_id: " ".join(parts).casefold() for line_id, parts in names.items()}


class ShownFaults(forms.Form):
    """The faults as they were on the screen, each ``event:location``, so that none goes unseen."""

    faults = forms.RegexField(
        r"^\d{1,18}:\d{0,18}( \d{1,18}:\d{0,18})*\Z",
        error_messages={"required": "Tick a line that has an open fault."},
    )

    def clean_faults(self) -> list[tuple[Event, int | None]]:
        pairs = (shown.split(":") for shown in self.cleaned_data["faults"].split())
        locations = {int(pk): int(location) if location else None for pk, location in pairs}
        events = Event.objects.select_related("line").defer("line__route").in_bulk(locations)
        return [(event, locations[pk]) for pk, event in events.items()]
