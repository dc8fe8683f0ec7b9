from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability, Role
from faultspan.database import storable
from faultspan.events.models import Event
from faultspan.grid.models import Line
from frontend.dispatch import live
from frontend.dispatch.panel import find_event
from frontend.home import grid
from frontend.home.faults import fault_key, fault_list
from frontend.maps import Map
from frontend.requests import UserRequest


@require_safe
@requires(Capability.VIEW)
def index(request: UserRequest) -> HttpResponse:
    if request.user.role == Role.CREW:  # The map is too heavy for a weak signal.
        return redirect("crew:index")
    context = _list_context(request, live.version())
    context |= {"map": Map(), "has_lines": Line.objects.exists()}
    return render(request, "home/index.html", context)


@require_safe
@requires(Capability.VIEW)
def faults(request: UserRequest) -> HttpResponse:
    """Answer the list's poll, with the grid too if a line has changed."""
    if live.has_seen(request, version := live.version()):
        return HttpResponse(status=204)
    return render(request, "home/_poll.html", _list_context(request, version))


def _list_context(request: UserRequest, version: str) -> dict[str, Any]:
    grid_version = grid.version()
    context = {"version": version, "grid_version": grid_version}
    if request.GET.get("grid") != grid_version:
        context["grid"] = grid.layer_html(grid_version)
    search = storable(request.GET.get("search", "")).strip()
    return context | fault_list(request.user, search)


@require_safe
@requires(Capability.VIEW)
def fault(request: UserRequest, pk: int) -> HttpResponse:
    """Show the selected fault. Its poll renews the answer and the layer, but never the form."""
    if live.has_seen(request, version := live.version()):
        return HttpResponse(status=204)
    event = find_event(pk)
    context = {"event": event, "version": version, "layer": _fault_layer(event)}
    template = "home/_answer.html" if "seen" in request.GET else "home/_fault.html"
    return render(request, template, context)


def _fault_layer(event: Event) -> Map:
    """Draw the line tower by tower, with the search range; without one, aim at the whole line."""
    layer, key = Map(), fault_key(event.pk)
    line = event.location.line if event.location else event.line.to_physics()
    result = event.location.result if event.location else {}
    is_placed = result.get("latitude") is not None
    layer.add_line(line, terminals=not grid.shows_substations(), key=None if is_placed else key)
    layer.add_result(line, result, label=" – ".join(result.get("span") or ()), key=key)
    if layer:
        layer.focus, layer.hides = key, [grid.line_key(event.line_id), key]
    return layer
