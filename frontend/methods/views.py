import logging
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.models import Location
from frontend.methods import figures
from frontend.methods.forms import ViewChoices, filter_choices, method_choices
from frontend.methods.stored import StoredFault
from frontend.requests import UserRequest
from ingest.errors import InputError
from locators.methods.windows import detected_s
from locators.signals.filters import FILTERS
from locators.signals.trace import Unusable

logger = logging.getLogger(__name__)


@require_GET
@requires(Capability.VIEW)
def plots(request: UserRequest, pk: int) -> HttpResponse:
    """The part of the event page that reads the records again, and so loads by itself."""
    location = get_object_or_404(Location.objects.select_related("line_revision"), pk=pk)
    if (fault := StoredFault.of(location)) is None:
        raise Http404
    answered = [m["terminal"] for m in location.result["methods"] if m["distance_km"] is not None]
    form = ViewChoices(
        request.GET, methods=method_choices(answered or [None]), phasor_filter=filter_choices()
    )
    context = {"location": location, "form": form, "profile": figures.profile_figure(fault.review)}
    try:
        context |= _by_window(fault, **form.chosen)
    except (InputError, OSError, Unusable) as error:
        logger.warning("location %s cannot be plotted by window: %s", pk, error)
    return render(request, "methods/_plots.html", context)


def _by_window(fault: StoredFault, methods: str, phasor_filter: str) -> dict[str, Any]:
    if not (ends := fault.fitted_ends()):
        raise Unusable("it has no records")
    review, windows = fault.review, fault.windows(ends, FILTERS[phasor_filter])
    interval_km = fault.location.result["interval_km"]
    detections_s = {name: detected_s(end) for name, end in ends.items()}
    return {
        "distances": figures.distance_figure(review, windows, methods or None, interval_km),
        "locus": figures.locus_figure(review, windows),
        "has_waveforms": any(end.record.kind != "phasor" for end in ends.values()),
        "detections_ms": {name: 1e3 * s for name, s in detections_s.items() if s is not None},
    }
