from django.conf import settings
from django.contrib import messages
from django.db.models import Count, Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.integrations.alerts import services
from faultspan.integrations.alerts.models import Alert, Target
from frontend.alerts.forms import TargetForm
from frontend.integrations import Pages, message_log
from frontend.requests import UserRequest, reporting_refusals

pages = Pages("alerts", "Alerts", "target", Target, TargetForm, on_delete="Its log goes with it.")


@requires(Capability.DISPATCH)
def index(request: UserRequest) -> HttpResponse:
    failing = Exists(services.failing().filter(target=OuterRef("pk")))
    targets = Target.objects.select_related("crew").order_by("name")
    return pages.render(
        request,
        "index",
        targets=targets.annotate(is_failing=failing, line_count=Count("lines")),
        can_email=settings.EMAIL_ENABLED,
        **message_log(request, Alert.objects.all()),
    )


@requires(Capability.ADMINISTER)
@sensitive_post_parameters("apprise_url")
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    def save(form: TargetForm) -> HttpResponse:
        services.save_target(form.instance, form.cleaned_data["lines"], request.user)
        messages.success(request, f"Saved {form.instance}. Send a test to be sure that it arrives.")
        return redirect(pages.index_url)

    return pages.edit(request, pk, save, units=request.user.units, time_zone=request.user.time_zone)


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    return pages.delete(request, pk, services.delete_target)


@requires(Capability.ADMINISTER)
@require_POST
def test(request: UserRequest, pk: int) -> HttpResponse:
    sent = services.send_test(pages.find(pk), request.user)
    return redirect("alerts:alert", sent.pk)


@requires(Capability.DISPATCH)
def alert(request: UserRequest, pk: int) -> HttpResponse:
    message = get_object_or_404(Alert, pk=pk)
    name, can_resend = f"Alert to {message.recipient}", services.troubled().filter(pk=pk).exists()
    return pages.render(request, "message", name=name, message=message, can_resend=can_resend)


@requires(Capability.DISPATCH)
@require_POST
def resend(request: UserRequest, pk: int) -> HttpResponse:
    with reporting_refusals(request):
        services.resend(get_object_or_404(Alert, pk=pk), request.user)
    return redirect("alerts:alert", pk)
