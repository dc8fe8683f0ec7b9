"""The fault or the line that is selected on the board."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import trigger_client_event

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.board import services
from faultspan.board.models import Acknowledgement
from faultspan.dispatch.queries import open_faults
from faultspan.errors import Refused
from faultspan.events.models import Event
from faultspan.grid.models import Line
from faultspan.outages import services as outages
from faultspan.outages.wording import what_would_help
from frontend.dispatch import live
from frontend.dispatch.panel import find_event
from frontend.events.lightning import add_lightning
from frontend.home import grid
from frontend.home.parts import fault_key
from frontend.maps import Map
from frontend.paging import paginate
from frontend.requests import UserRequest

MOST_OFFERED = 8


@require_safe
@requires(Capability.VIEW)
def fault(request: UserRequest, pk: int) -> HttpResponse:
    """Its poll renews the answer and the layer, but never the forms."""
    if live.has_seen(request, version := live.version()):
        return HttpResponse(status=204)
    event = find_event(pk)
    context = _about(event.line, event) | {"version": version, "layer": _fault_layer(event)}
    context["seen"] = Acknowledgement.objects.filter(event=event).first()
    template = "home/_answer.html" if "seen" in request.GET else "home/_fault.html"
    return render(request, template, context)


@require_safe
@requires(Capability.VIEW)
def line(request: UserRequest, pk: int) -> HttpResponse:
    if live.has_seen(request, live.version()):
        return HttpResponse(status=204)
    return _line_panel(request, pk)


@require_POST
@requires(Capability.DISPATCH)
def act_on_line(request: UserRequest, pk: int) -> HttpResponse:
    found, action = get_object_or_404(Line, pk=pk), request.POST.get("action", "")
    try:
        if action == "patrol":
            event = services.open_fault(found, request.user)
            return trigger_client_event(
                HttpResponse(status=204), "board:select", {"key": fault_key(event.pk)}
            )
        outages.report(found, action, by=request.user)
    except Refused as refusal:
        return _line_panel(request, pk, str(refusal))
    return trigger_client_event(_line_panel(request, pk), "dispatch:changed")


@require_safe
@requires(Capability.VIEW)
def outage_history(request: UserRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Line.with_deleted.select_related("state__observation"), pk=pk)
    page = paginate(request, found.outages.select_related("event__location"))
    return render(request, "home/outages.html", {"line": found, "page": page})


def _line_panel(request: UserRequest, pk: int, problem: str = "") -> HttpResponse:
    version, found = live.version(), get_object_or_404(Line.with_deleted, pk=pk)
    context = _about(found, None) | {"version": version, "problem": problem}
    template = "home/_state.html" if "seen" in request.GET or request.POST else "home/_line.html"
    return render(request, template, context)


def _about(line: Line, event: Event | None) -> dict[str, Any]:
    faults = open_faults().filter(line=line).select_related("location", "acknowledgement")
    outage = line.state.outage
    is_unplaced = outage and outage.event == event
    return {
        "line": line,
        "event": event,
        "faults": faults[:MOST_OFFERED],
        "help": what_would_help(line, event) if is_unplaced else "",
    }


def _fault_layer(event: Event) -> Map:
    """Draw the line tower by tower, with the search range; without one, aim at the whole line."""
    layer, key = Map(), fault_key(event.pk)
    line = event.location.line if event.location else event.line.to_physics()
    result = event.location.result if event.location else {}
    is_placed = result.get("latitude") is not None
    layer.add_line(line, terminals=not grid.shows_substations(), key=None if is_placed else key)
    for path in layer.paths:
        path["dead"] = event.line.state.is_out
    layer.add_result(line, result, label=" – ".join(result.get("span") or ()), key=key)
    add_lightning(layer, event, result, key)
    if layer:
        layer.focus, layer.hides = key, [grid.line_key(event.line_id), key]
    return layer
