import json

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.integrations.outbox import TROUBLED
from faultspan.integrations.webhooks import services
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint
from frontend.integrations import Pages, message_log
from frontend.requests import UserRequest, posted
from frontend.webhooks.forms import AllowForm, EndpointForm

pages = Pages(
    "webhooks",
    "Webhooks",
    "endpoint",
    Endpoint,
    EndpointForm,
    on_delete="Its log goes with it, and whatever it has not yet been sent.",
)


@requires(Capability.ADMINISTER)
def index(request: UserRequest) -> HttpResponse:
    failing = Exists(Delivery.objects.filter(TROUBLED, endpoint=OuterRef("pk")))
    log = message_log(request, Delivery.objects.select_related("endpoint").defer("body"))
    return pages.render(
        request, "index", endpoints=Endpoint.objects.annotate(is_failing=failing), **log
    )


@requires(Capability.ADMINISTER)
@never_cache
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    def save(form: EndpointForm) -> HttpResponse:
        services.save_endpoint(form.instance, request.user)
        if pk is None:
            return pages.render(request, "secret", name=form.instance, endpoint=form.instance)
        messages.success(request, f"Saved {form.instance}.")
        return redirect(pages.index_url)

    return pages.edit(request, pk, save)


@requires(Capability.ADMINISTER)
@require_POST
@never_cache
def replace_secret(request: UserRequest, pk: int) -> HttpResponse:
    endpoint = pages.find(pk)
    services.replace_secret(endpoint, request.user)
    return pages.render(request, "secret", name=endpoint, endpoint=endpoint)


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    return pages.delete(request, pk, services.delete_endpoint)


@requires(Capability.ADMINISTER)
@require_POST
def test(request: UserRequest, pk: int) -> HttpResponse:
    sent = services.send_test(pages.find(pk), request.user)
    return redirect("webhooks:delivery", sent.pk)


@requires(Capability.ADMINISTER)
def delivery(request: UserRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Delivery.objects.select_related("endpoint"), pk=pk)
    body = json.dumps(json.loads(shown.body), indent=2, ensure_ascii=False)
    name = f"{shown.subject} to {shown.recipient}"
    return pages.render(request, "message", name=name, message=shown, body=body)


@requires(Capability.ADMINISTER)
@require_POST
def resend(request: UserRequest, pk: int) -> HttpResponse:
    services.resend([get_object_or_404(Delivery, pk=pk)], request.user)
    return redirect("webhooks:delivery", pk)


@requires(Capability.ADMINISTER)
@require_POST
def resend_failed(request: UserRequest, pk: int) -> HttpResponse:
    endpoint = pages.find(pk)
    failed = list(endpoint.deliveries.filter(TROUBLED).defer("body").order_by("id"))
    services.resend(failed, request.user)
    messages.success(request, f"Sending {len(failed)} again to {endpoint}.")
    return redirect("webhooks:index")


@requires(Capability.ADMINISTER)
def allow_list(request: UserRequest) -> HttpResponse:
    form = AllowForm(posted(request))
    if form.is_valid():
        services.allow(form.cleaned_data["entry"], request.user)
        return redirect("webhooks:allow_list")
    allowed = AllowedHost.objects.all()
    return pages.render(request, "allow_list", name="Allow-list", form=form, allowed=allowed)


@requires(Capability.ADMINISTER)
@require_POST
def disallow(request: UserRequest, pk: int) -> HttpResponse:
    services.disallow(get_object_or_404(AllowedHost, pk=pk), request.user)
    return redirect("webhooks:allow_list")
