"""The event page, its parts and its report."""

import logging
from typing import Any

from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRedirect

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch.models import Finding
from faultspan.events.grouping import merging
from faultspan.events.locating.locations import has_moved
from faultspan.events.models import Event, Location
from faultspan.events.samples import load_record
from frontend.events.ends import ends_of, opening_view_s
from frontend.events.forms import RecordForm
from frontend.events.lightning import add_lightning
from frontend.events.phasors import phasor_diagrams
from frontend.events.strip import strip_of
from frontend.maps import Map, Place
from frontend.requests import UserRequest
from frontend.waveforms import changing_status, waveform_figure
from ingest.errors import InputError

logger = logging.getLogger(__name__)

WORTHWHILE_NARROWING = 0.8
FIRST_STATUS_CHANNELS = 10
#: An interval narrower than this is shown to two decimals.
FINE_KM = 0.5


def get_event(pk: int) -> Event:
    """Return the event, or the one that it has been merged into."""
    events = Event.with_merged.select_related("line", "location")
    event = get_object_or_404(events, pk=pk)
    while event.merged_into_id:
        event = events.get(pk=event.merged_into_id)
    return event


@requires(Capability.VIEW)
def detail(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    if event.pk != pk:
        return redirect("events:detail", event.pk)
    return render(
        request, "events/detail.html", page_context(event, shown_location(request, event))
    )


@requires(Capability.VIEW)
def update(request: UserRequest, pk: int) -> HttpResponse:
    """Answer the page's polling: nothing, or all of it anew if the event has changed."""
    event = get_event(pk)
    if event.pk != pk:
        return HttpResponseClientRedirect(reverse("events:detail", args=[event.pk]))
    if request.GET.get("version") == _version(event):
        return HttpResponse(status=204)
    context = page_context(event, event.location)
    seen = {str(location.number): location for location in context["revisions"]}
    before, now = seen.get(request.GET.get("seen", "")), event.location
    if before and now and has_moved(before.result, now.result):
        context["moved_from"] = before
    return render(request, "events/_page.html", context)


@requires(Capability.VIEW)
def report(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    context = page_context(event, shown_location(request, event))
    return render(request, "events/report.html", {**context, "printed_at": timezone.now()})


@requires(Capability.VIEW)
def waveforms(request: UserRequest, pk: int, record_pk: int) -> HttpResponse:
    event = get_event(pk)
    location = shown_location(request, event)
    end = next((end for end in ends_of(event, location) if end.record.pk == record_pk), None)
    if end is None:
        return render(request, "events/_waveforms.html", {"problem": "It has left this event."})
    try:
        record = load_record(end.record)
    except (InputError, OSError) as error:
        logger.warning("record %s cannot be drawn: %s", record_pk, error)
        problem = (
            error if isinstance(error, InputError) else "Its file cannot be read from storage."
        )
        return render(request, "events/_waveforms.html", {"problem": problem})
    changing = changing_status(record)
    status = changing if "all" in request.GET else changing[:FIRST_STATUS_CHANNELS]
    figure = waveform_figure(
        record,
        status=status,
        origin_s=end.origin_s,
        window_s=end.report.get("window_s"),
        view_s=opening_view_s(location),
    )
    context = {
        "end": end,
        "figure": figure,
        "channels": {role: record.analog[index].name for role, index in record.roles.items()},
        "undrawn": len(changing) - len(status),
        "steady": len(record.status) - len(changing),
    }
    return render(request, "events/_waveforms.html", context)


def page_context(event: Event, location: Location | None) -> dict[str, Any]:
    ends = ends_of(event, location)
    revisions = event.locations.select_related("created_by")
    context = {
        "event": event,
        "location": location,
        "is_current": location == event.location,
        "version": _version(event),
        "ends": ends,
        "reported": [end for end in ends if end.report],
        "forms": [RecordForm(end) for end in ends if not end.is_wave],
        "has_waves": any(end.is_wave for end in ends),
        "revisions": list(revisions.annotate(line_number=F("line_revision__number"))),
        "suggestions": [
            (suggestion, suggestion.other if suggestion.event_id == event.pk else suggestion.event)
            for suggestion in merging.suggestions(event).select_related("event", "other")
        ],
    }
    return context | _result_context(event, location) if location else context


def _result_context(event: Event, location: Location) -> dict[str, Any]:
    line, result = location.line, location.result
    recorded = {item["terminal"] for item in location.inputs}
    low, high = result["interval_km"] or (0, 0)
    return {
        "result": result,
        "route": _route(event, location),
        "strip": strip_of(line, result),
        "half_width_km": (high - low) / 2,
        "digits": 2 if high - low < FINE_KM else 1,
        "further_records": [
            (terminal, km, km < WORTHWHILE_NARROWING * (high - low) / 2)
            for terminal, km in result["half_width_with_record_km"].items()
            if km is not None
        ],
        # PostgreSQL does not keep the order of a JSON object's keys.
        "shares": sorted(result["uncertainty_shares"].items(), key=lambda share: -share[1]),
        "recorded_ends": len(recorded),
        "fit_half_width_km": _fit_half_width_km(result),
        "missing_ends": [t.name for t in line.terminals if t.name not in recorded],
        "phasors": phasor_diagrams(result, line.rotation),
        "line_has_changed": location.line_revision_id != event.line.revision_id,
    }


def _fit_half_width_km(result: dict[str, Any]) -> float | None:
    """Return the half-width from phasors alone, if other evidence has changed it."""
    for answer in result.get("evidence", ()):
        if answer["kind"] == "phasors" and answer["interval_km"] not in (
            None,
            result["interval_km"],
        ):
            return float(answer["interval_km"][1] - answer["interval_km"][0]) / 2
    return None


def _route(event: Event, location: Location) -> Map:
    route = Map()
    route.add_line(location.line)
    span = " – ".join(location.result["span"] or ["Fault"])
    route.add_result(location.line, location.result, label=span, key="fault")
    add_lightning(route, event, location.result, "fault")
    for finding in Finding.objects.confirmed().filter(order__event=event):
        if finding.latitude is not None and finding.longitude is not None:
            place = Place(finding.latitude, finding.longitude, f"Found at {finding.place}")
            route.add_pin(place, kind="found", key="fault")
    return route


def shown_location(request: UserRequest, event: Event) -> Location | None:
    """Return the location that ``?revision=`` names, or else the current one."""
    if not (number := request.GET.get("revision")):
        return event.location
    if not number.isdecimal() or len(number) > 9:
        raise Http404
    return get_object_or_404(event.locations, number=int(number))


def _version(event: Event) -> str:
    """What the page shows of an event, other than what its panels fetch for themselves."""
    shown = (event.location_id, event.locating, event.line.state.value, bool(event.closed_at))
    counts = (event.records.count(), merging.suggestions(event).count())
    return "-".join(map(str, (*shown, *counts)))
