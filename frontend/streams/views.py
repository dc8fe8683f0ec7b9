from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django.views.decorators.vary import vary_on_headers

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.models import StoredFile
from faultspan.grid.models import Recorder, Terminal
from faultspan.integrations.streams import services
from faultspan.integrations.streams.models import Stream
from frontend.requests import UserRequest, posted
from frontend.streams.forms import StreamForm
from ingest.matching import name_key

RECENT_CAPTURES = 15


@requires(Capability.ADMINISTER)
@vary_on_headers("HX-Request")
def index(request: UserRequest) -> HttpResponse:
    template = "streams/_list.html" if "HX-Request" in request.headers else "streams/index.html"
    return render(request, template, {"streams": Stream.objects.all()})


@requires(Capability.ADMINISTER)
@vary_on_headers("HX-Request")
def detail(request: UserRequest, pk: int) -> HttpResponse:
    stream = get_object_or_404(Stream, pk=pk)
    files = services.captures(stream).prefetch_related("records__event__line")[:RECENT_CAPTURES]
    context = {"stream": stream, "pmus": _pmus(stream), "captures": list(map(_outcome, files))}
    template = "streams/_health.html" if "HX-Request" in request.headers else "streams/detail.html"
    return render(request, template, context)


@requires(Capability.ADMINISTER)
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    stream = None if pk is None else get_object_or_404(Stream, pk=pk)
    context = {"pk": pk, "name": stream.name if stream else "New stream"}
    form = StreamForm(posted(request), instance=stream)
    if not form.is_valid():
        return render(request, "streams/edit.html", context | {"form": form})
    return redirect("streams:detail", services.save_stream(form.instance, request.user).pk)


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    stream = get_object_or_404(Stream, pk=pk)
    services.delete_stream(stream, request.user)
    messages.success(request, f"Deleted {stream}.")
    return redirect("streams:index")


def _pmus(stream: Stream) -> list[dict[str, Any]]:
    """Add the terminals that list each PMU's station, so a gap shows before the first fault."""
    pmus = stream.health.get("pmus", [])
    recorders = Recorder.objects.select_related("terminal__line").filter(
        station_key__in=[name_key(pmu["station"]) for pmu in pmus],
        terminal__line__deleted_at=None,
    )
    terminals: dict[str, dict[int, Terminal]] = defaultdict(dict)
    for recorder in recorders:
        terminals[recorder.station_key][recorder.terminal_id] = recorder.terminal
    return [pmu | {"terminals": [*terminals[name_key(pmu["station"])].values()]} for pmu in pmus]


def _outcome(file: StoredFile) -> dict[str, Any]:
    events = {record.event.pk: record.event for record in file.records.all() if record.event}
    return {"file": file, "events": list(events.values())}
