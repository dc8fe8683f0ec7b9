"""The viewer's page, and the parts that it fetches as it is zoomed and its cursors are moved."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect
from plotly.io.json import to_json_plotly

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.errors import Refused
from faultspan.events import services
from faultspan.events.models import Record
from frontend.requests import UserRequest, reporting_refusals
from frontend.viewer import forms
from frontend.viewer.cursors import diagrams_at_cursors, readings_at_cursors
from frontend.viewer.export import csv_of
from frontend.viewer.figure import time_figure
from frontend.viewer.locus import locus_of
from frontend.viewer.scene import MOST_CHANNELS, Scene
from frontend.waveforms import changing_status


@requires(Capability.VIEW)
def page(request: UserRequest, pk: int) -> HttpResponse:
    scene = _scene(request, pk)
    context = {
        "scene": scene,
        "event": scene.record.event,
        "lists": _channel_lists(scene),
        "ticked": {choice.key for choice in scene.chosen},
        "view_ms": _in_ms(scene.view_s),
        "cursors_ms": _in_ms(scene.cursors_s),
        "window_ms": _in_ms(scene.window_s or (), 1),
        "most_channels": MOST_CHANNELS,
        "offered": {"values": forms.VALUES, "align": forms.ALIGNMENTS, "panels": forms.PANELS},
        "loops": forms.LOOPS,
    }
    return render(request, "viewer/page.html", context)


@requires(Capability.VIEW)
def plot(request: UserRequest, pk: int) -> HttpResponse:
    figure = time_figure(_scene(request, pk))
    return HttpResponse(to_json_plotly(figure), content_type="application/json")


@requires(Capability.VIEW)
def readings(request: UserRequest, pk: int) -> HttpResponse:
    scene = _scene(request, pk)
    apart_s = scene.cursors_s[1] - scene.cursors_s[0]
    context = {
        "scene": scene,
        "apart_ms": 1000 * apart_s,
        "apart_cycles": apart_s * scene.frequency_hz,
        "readings": readings_at_cursors(scene),
        "diagrams": diagrams_at_cursors(scene),
        "locus": locus_of(scene, scene.seen_from) if scene.seen_from else None,
    }
    return render(request, "viewer/_readings.html", context)


@requires(Capability.VIEW)
def export(request: UserRequest, pk: int) -> StreamingHttpResponse:
    headers = {"Content-Disposition": f'attachment; filename="record-{pk}.csv"'}
    rows = csv_of(_scene(request, pk))
    return StreamingHttpResponse(rows, content_type="text/csv; charset=utf-8", headers=headers)


@requires(Capability.VIEW)
def answer(request: UserRequest, pk: int) -> HttpResponse:
    """Answer the page's polling while its event is located again: nothing, or the page anew."""
    event = _record(request, pk).event
    if event and event.locating:
        return HttpResponse(status=204)
    return HttpResponseClientRedirect(_same_view(request, pk))


@requires(Capability.ANALYSE)
@require_POST
def locate(request: UserRequest, pk: int) -> HttpResponse:
    scene, form = _scene(request, pk), forms.WindowForm(request.POST)
    with reporting_refusals(request):
        if scene.record.event is None:
            raise Refused("This record is not part of an event.")
        if form.is_valid():
            windows = _windows(scene, form.cleaned_data["window_s"])
            services.relocate(scene.record.event, request.user, windows=windows)
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect(_same_view(request, pk))


def _same_view(request: UserRequest, pk: int) -> str:
    """Return the page's address as it is set, but for the newest answer."""
    query = request.GET.copy()
    query.pop("revision", None)
    return f"{reverse('viewer:page', args=[pk])}?{query.urlencode()}"


def _windows(
    scene: Scene, window_s: tuple[float, float] | None
) -> dict[int, tuple[float, float] | None]:
    """Put one stretch of the common axis on each ordinary record in view."""
    own = [s for s in scene.sources if s.end.record.event_id == scene.record.event_id]
    if window_s is None:
        return dict.fromkeys(source.pk for source in own)
    wanted = [s for s in own if (s.end.used or s in scene.shown) and not s.samples.is_wave]
    if not wanted:
        raise Refused("A window is for ordinary records; none is in view.")
    for source in wanted:
        first_s, last_s = source.span_s
        if window_s[0] < first_s or window_s[1] > last_s:
            raise Refused(
                f"{source.label}'s record runs from {1000 * first_s:z.0f} to "
                f"{1000 * last_s:z.0f} ms. Keep the window inside it."
            )
    return {s.pk: (window_s[0] + s.origin_s, window_s[1] + s.origin_s) for s in wanted}


def _record(request: UserRequest, pk: int) -> Record:
    records = Record.objects.select_related("event__line", "terminal__line")
    record = get_object_or_404(records.defer("event__line__route", "terminal__line__route"), pk=pk)
    # The inbox is for engineers.
    if record.event is None and Capability.ANALYSE not in request.user.capabilities:
        raise PermissionDenied
    return record


def _scene(request: UserRequest, pk: int) -> Scene:
    return Scene(_record(request, pk), request.GET)


def _channel_lists(scene: Scene) -> list[dict[str, Any]]:
    """A relay has hundreds of status channels, of which a few change."""
    lists = []
    for source in scene.sources:
        changing = set(changing_status(source.samples))
        status = scene.choices(source, status=True)
        moved = [c for c in status if source.samples.status[c.index] in changing]
        lists.append(
            {
                "source": source,
                "analog": scene.choices(source, status=False),
                "changing": moved,
                "steady": [c for c in status if source.samples.status[c.index] not in changing],
            }
        )
    return lists


def _in_ms(times_s: tuple[float, ...], digits: int = 3) -> list[float]:
    return [round(1000 * time_s, digits) for time_s in times_s]
