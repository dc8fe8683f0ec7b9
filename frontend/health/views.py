from operator import itemgetter

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.health import conf, services
from faultspan.health.checks import CHECKS
from faultspan.health.models import Problem
from faultspan.health.senders import senders
from faultspan.integrations.alerts.services import administrator_alerts
from faultspan.jobs.models import Lease
from frontend.health.forms import ExpectationForm
from frontend.paging import paginate
from frontend.requests import UserRequest, back, reporting_refusals
from frontend.templatetags.health import health_banner

RECENTLY_CLEARED = 20


@require_safe
@requires(Capability.VIEW)
def index(request: UserRequest) -> HttpResponse:
    problems = services.current()
    context = {
        "problems": problems,
        "checks": [(check, sum(p.kind == check.kind for p in problems)) for check in CHECKS],
        "cleared": Problem.objects.exclude(cleared_at=None).order_by("-cleared_at")[
            :RECENTLY_CLEARED
        ],
        "watch": Lease.objects.filter(name=services.LEASE).first(),
        "told": [alert.recipient for alert in administrator_alerts("", "")],
        "has_heartbeat": bool(conf.HEARTBEAT_URL),
    }
    return render(request, "health/index.html", context)


@require_safe
@requires(Capability.VIEW)
def banner(request: UserRequest) -> HttpResponse:
    """Answer the banner's poll. Replaced while unchanged, it would be read aloud again."""
    if request.GET.get("seen") == health_banner()["version"]:
        return HttpResponse(status=204)
    return render(request, "health/_banner.html")


@require_POST
@requires(Capability.DISPATCH)
def acknowledge(request: UserRequest, pk: int) -> HttpResponse:
    with reporting_refusals(request):
        services.acknowledge(get_object_or_404(Problem, pk=pk), request.user)
    return redirect("health:index")


@require_safe
@requires(Capability.ANALYSE)
def recorders(request: UserRequest) -> HttpResponse:
    words = request.GET.get("q", "").casefold().split()
    named = [
        (f"{sender.terminal.line.name} {sender.name}".casefold(), sender) for sender in senders()
    ]
    named.sort(key=itemgetter(0))
    found = [sender for name, sender in named if all(word in name for word in words)]
    return render(request, "health/recorders.html", {"page": paginate(request, found)})


@require_POST
@requires(Capability.ANALYSE)
def expect(request: UserRequest) -> HttpResponse:
    form = ExpectationForm(request.POST)
    if form.is_valid():
        services.expect(**form.cleaned_data, by=request.user)
        messages.success(request, "Saved.")
    else:
        messages.error(request, "Give the hours as a number from 0 to a year's, or leave it empty.")
    return back(request, "/health/recorders/")
