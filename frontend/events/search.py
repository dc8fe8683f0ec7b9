"""The list of events, and the same list as CSV."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time, tzinfo

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse, StreamingHttpResponse
from django.utils import timezone

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.database import in_batches
from faultspan.events.models import Event
from faultspan.events.wording import fault_name, restated
from faultspan.grid.models import Line
from frontend.forms import SearchForm
from frontend.paging import paginate
from frontend.refreshing import render_refreshing
from frontend.requests import UserRequest
from frontend.units import Units, current_units
from ingest.assets.spreadsheet import csv_lines
from locators.result import FAULT_TYPES

OPEN = Q(closed_at=None) & ~Q(status=Event.Status.NOT_ON_LINE)
STATES = {
    "open": ("Open", OPEN),
    "out": ("Open, line out", OPEN & Q(line__state__value="out")),
    "closed": ("Closed", Q(closed_at__isnull=False)),
}
EXPORTED_COLUMNS = (
    "event occurred_at line nominal_kv status fault_type from_terminal distance_{0} "
    "interval_from_{0} interval_to_{0} span_from span_to search_from search_to latitude longitude "
    "fault_resistance_ohm line_state closed_at ticket revision reason warnings"
)


def _choice(label: str, choices: Sequence[tuple[str, object]]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", "Any"), *choices])


def _voltages() -> list[tuple[str, str]]:
    levels = Line.objects.order_by("-nominal_kv").values_list("nominal_kv", flat=True).distinct()
    return [("", "Any"), *((f"{kv:g}", f"{kv:g} kV") for kv in levels)]


class EventFilter(SearchForm):
    line = forms.ModelChoiceField(Line.with_deleted, required=False, widget=forms.HiddenInput)
    status = _choice("Result", Event.Status.choices)
    state = _choice("State", [(key, label) for key, (label, _) in STATES.items()])
    fault_type = _choice("Fault", [(kind, fault_name(kind)) for kind in FAULT_TYPES])
    kv = forms.ChoiceField(label="Voltage", required=False, choices=_voltages)
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))

    def clean(self) -> None:
        for name in ("since", "until"):
            if (day := self.cleaned_data.get(name)) and not 1900 <= day.year < 9000:
                self.add_error(name, "Enter the year with four digits.")

    def events(self) -> QuerySet[Event]:
        """Return what matches; nothing if a filter is invalid, so that it is never ignored."""
        if not self.is_valid():
            return Event.objects.none()
        data, zone = self.cleaned_data, timezone.get_current_timezone()
        since, until = data["since"], data["until"]
        wanted = {
            "line": data["line"],
            "status": data["status"],
            "fault_type": data["fault_type"],
            "line__nominal_kv": data["kv"],
            "occurred_at__gte": since and datetime.combine(since, time.min, zone),
            "occurred_at__lte": until and datetime.combine(until, time.max, zone),
        }
        conditions = [Q((lookup, value)) for lookup, value in wanted.items() if value]
        if data["state"]:
            conditions.append(STATES[data["state"]][1])
        text = self.matching("line__name", "ticket")
        if data["q"].isdecimal() and len(data["q"]) < 10:
            text |= Q(pk=int(data["q"]))
        events = Event.objects.filter(text, *conditions)
        return (
            events.select_related("line__state").defer("line__route").prefetch_related("location")
        )


@requires(Capability.VIEW)
def index(request: UserRequest) -> HttpResponse:
    form = EventFilter(request.GET)
    form.fields["q"].widget.attrs["placeholder"] = "Line, ticket or number"
    events = form.events()
    # Skipping to a late page over the ids alone spares the database 50,000 joined rows.
    page = paginate(request, events.values_list("pk", flat=True))
    page.object_list = events.filter(pk__in=list(page.object_list))
    shown = page.paginator.count, [(e.pk, e.updated_at, e.line.state.value) for e in page]
    return render_refreshing(request, "events/index.html", {"form": form, "page": page}, shown)


@requires(Capability.VIEW)
def export(request: UserRequest) -> StreamingHttpResponse:
    # The rows are made after the view returns, when the user's preferences are no longer active.
    units, zone = current_units(), timezone.get_current_timezone()
    events = in_batches(EventFilter(request.GET).events(), 500)
    rows = (_row(event, units, zone) for event in events)
    return StreamingHttpResponse(
        csv_lines(EXPORTED_COLUMNS.format(units.label).split(), rows),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="events.csv"'},
    )


def _row(event: Event, units: Units, zone: tzinfo) -> Iterator[object]:
    result = event.location.result if event.location else {}
    terminal = result.get("from_terminal")
    unknown = (None, None)
    yield from (event.pk, event.occurred_at.astimezone(zone), event.line.name)
    yield from (event.line.nominal_kv, event.status, event.fault_type, terminal)
    for km in (
        result.get("distances_km", {}).get(terminal),
        *(result.get("interval_km") or unknown),
    ):
        yield None if km is None else round(units.from_km(km), 3)
    yield from result.get("span") or unknown
    yield from result.get("search_towers") or unknown
    yield from map(result.get, ("latitude", "longitude", "fault_resistance_ohm"))
    yield from (event.line.state.last_seen, event.closed_at and event.closed_at.astimezone(zone))
    yield from (event.ticket, event.location and event.location.number)
    yield restated(result.get("reason") or "", units.label)
    yield restated(" ".join(each["message"] for each in result.get("warnings", ())), units.label)
