"""The board, and what is done to several of its faults at once."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import trigger_client_event

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability, Role
from faultspan.board import services
from faultspan.grid.models import Line
from faultspan.outages.models import LineState, State
from frontend.dispatch import live
from frontend.dispatch.forms import first_error
from frontend.home import grid
from frontend.home.forms import BoardFilter, ShownFaults
from frontend.home.parts import board_parts
from frontend.maps import Map
from frontend.requests import UserRequest


@require_safe
@requires(Capability.VIEW)
def index(request: UserRequest) -> HttpResponse:
    if request.user.role == Role.CREW:  # The map is too heavy for a weak signal.
        return redirect("crew:index")
    form, grid_version = BoardFilter(request.GET), grid.version()
    context = {
        "version": live.version(),
        "parts": board_parts(request.user, form),
        "form": form,
        "grid_version": grid_version,
        "grid": grid.layer_html(grid_version),
        "map": Map(),
        "has_lines": Line.objects.exists(),
        "now": timezone.now(),
    }
    return render(request, "home/index.html", context)


@require_safe
@requires(Capability.VIEW)
def poll(request: UserRequest) -> HttpResponse:
    """Answer with the parts' order, those that the page lacks, and the grid if it has changed."""
    if live.has_seen(request, version := live.version()):
        return HttpResponse(status=204)
    held = set(request.GET.get("have", "").split("."))
    parts = board_parts(request.user, BoardFilter(request.GET))
    grid_version = grid.version()
    news = {
        "version": version,
        "order": {holder: [part.key for part in some] for holder, some in parts.items()},
        "html": {p.key: p.html() for some in parts.values() for p in some if p.digest not in held},
        "gridVersion": grid_version,
        "grid": None if request.GET.get("grid") == grid_version else grid.layer_html(grid_version),
    }
    return JsonResponse(news)


@require_POST
@requires(Capability.DISPATCH)
def acknowledge(request: UserRequest) -> HttpResponse:
    form = ShownFaults(request.POST)
    if not form.is_valid():
        return _notice(request, first_error(form))
    for event, location_id in form.cleaned_data["faults"]:
        services.acknowledge(event, location_id, request.user)
    return _notice(request, "")


@require_POST
@requires(Capability.DISPATCH)
def close(request: UserRequest) -> HttpResponse:
    form = ShownFaults(request.POST)
    if not form.is_valid():
        return _notice(request, first_error(form))
    events = [event for event, _ in form.cleaned_data["faults"]]
    left_open = services.close_faults(events, request.user)
    closed = [event for event in events if event not in left_open]
    words = [f"Closed {len(closed)} fault{pluralize(len(closed))}."]
    if names := sorted({event.line.name for event in left_open}):
        words.append(f"Left open, as a crew is still out: {', '.join(names)}.")
    if LineState.objects.filter(line__in={e.line_id for e in closed}, value=State.OUT).exists():
        words.append("A line that is out stays on the board until it is back in service.")
    return _notice(request, " ".join(words))


def _notice(request: UserRequest, text: str) -> HttpResponse:
    response = render(request, "home/_notice.html", {"text": text})
    return trigger_client_event(response, "dispatch:changed")
