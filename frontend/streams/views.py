from collections import defaultdict
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.grid.models import Recorder, Terminal
from faultspan.integrations.streams import services
from faultspan.integrations.streams.models import Stream
from frontend.integrations import Pages, outcomes
from frontend.requests import UserRequest
from frontend.streams.forms import StreamForm
from ingest.matching import name_key

pages = Pages(
    "streams",
    "PMU streams",
    "stream",
    Stream,
    StreamForm,
    on_delete="The records that it saved are kept.",
)


@requires(Capability.ADMINISTER)
def index(request: UserRequest) -> HttpResponse:
    return pages.render(request, "index", streams=Stream.objects.all())


@requires(Capability.ADMINISTER)
def detail(request: UserRequest, pk: int) -> HttpResponse:
    stream = pages.find(pk)
    files, pmus = outcomes(services.captures(stream)), _pmus(stream)
    return pages.render(request, "detail", name=stream, stream=stream, files=files, pmus=pmus)


@requires(Capability.ADMINISTER)
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    def save(form: StreamForm) -> HttpResponse:
        return redirect("streams:detail", services.save_stream(form.instance, request.user).pk)

    return pages.edit(request, pk, save)


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    return pages.delete(request, pk, services.delete_stream)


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
