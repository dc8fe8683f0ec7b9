from django.conf import settings
from django.contrib import messages
from django.db.models import Count, Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.integrations.alerts import services
from faultspan.integrations.alerts.models import Alert, Target
from frontend.alerts.forms import TargetForm
from frontend.paging import paginate
from frontend.requests import UserRequest, posted, reporting_refusals


@requires(Capability.DISPATCH)
def index(request: UserRequest) -> HttpResponse:
    failing = Exists(services.failing().filter(target=OuterRef("pk")))
    targets = Target.objects.select_related("crew").order_by("name")
    only_failures = "failures" in request.GET
    context = {
        "targets": targets.annotate(is_failing=failing, line_count=Count("lines")),
        "page": paginate(request, services.troubled() if only_failures else Alert.objects.all()),
        "only_failures": only_failures,
        "can_email": settings.EMAIL_ENABLED,
    }
    return render(request, "alerts/index.html", context)


@requires(Capability.ADMINISTER)
@sensitive_post_parameters("apprise_url")
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    target = None if pk is None else get_object_or_404(Target, pk=pk)
    own = {"units": request.user.units, "time_zone": request.user.time_zone}
    form = TargetForm(posted(request), instance=target, initial=None if target else own)
    if not form.is_valid():
        return render(request, "alerts/target.html", {"form": form, "target": target})
    services.save_target(form.instance, form.cleaned_data["lines"], request.user)
    messages.success(request, f"Saved {form.instance}. Send a test to be sure that it arrives.")
    return redirect("alerts:index")


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    target = get_object_or_404(Target, pk=pk)
    services.delete_target(target, request.user)
    messages.success(request, f"Deleted {target}.")
    return redirect("alerts:index")


@requires(Capability.ADMINISTER)
@require_POST
def test(request: UserRequest, pk: int) -> HttpResponse:
    sent = services.send_test(get_object_or_404(Target, pk=pk), request.user)
    return redirect("alerts:alert", sent.pk)


@requires(Capability.DISPATCH)
def alert(request: UserRequest, pk: int) -> HttpResponse:
    context = {
        "alert": get_object_or_404(Alert, pk=pk),
        "can_resend": services.troubled().filter(pk=pk).exists(),
    }
    return render(request, "alerts/alert.html", context)


@requires(Capability.DISPATCH)
@require_POST
def resend(request: UserRequest, pk: int) -> HttpResponse:
    with reporting_refusals(request):
        services.resend(get_object_or_404(Alert, pk=pk), request.user)
    return redirect("alerts:alert", pk)
