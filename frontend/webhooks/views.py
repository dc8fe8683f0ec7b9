import json

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.integrations.outbox import TROUBLED
from faultspan.integrations.webhooks import services
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint
from frontend.paging import paginate
from frontend.requests import UserRequest, posted
from frontend.webhooks.forms import AllowForm, EndpointForm


@requires(Capability.ADMINISTER)
def index(request: UserRequest) -> HttpResponse:
    failing = Exists(Delivery.objects.filter(TROUBLED, endpoint=OuterRef("pk")))
    deliveries = Delivery.objects.select_related("endpoint").defer("body")
    if only_failures := "failures" in request.GET:
        deliveries = deliveries.filter(TROUBLED)
    context = {
        "endpoints": Endpoint.objects.annotate(is_failing=failing),
        "page": paginate(request, deliveries),
        "only_failures": only_failures,
    }
    return render(request, "webhooks/index.html", context)


@requires(Capability.ADMINISTER)
@never_cache
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    endpoint = None if pk is None else get_object_or_404(Endpoint, pk=pk)
    form = EndpointForm(posted(request), instance=endpoint)
    if not form.is_valid():
        return render(request, "webhooks/endpoint.html", {"form": form, "endpoint": endpoint})
    services.save_endpoint(form.instance, request.user)
    if endpoint is None:
        return render(request, "webhooks/secret.html", {"endpoint": form.instance})
    messages.success(request, f"Saved {endpoint}.")
    return redirect("webhooks:index")


@requires(Capability.ADMINISTER)
@require_POST
@never_cache
def replace_secret(request: UserRequest, pk: int) -> HttpResponse:
    endpoint = get_object_or_404(Endpoint, pk=pk)
    services.replace_secret(endpoint, request.user)
    return render(request, "webhooks/secret.html", {"endpoint": endpoint})


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    endpoint = get_object_or_404(Endpoint, pk=pk)
    services.delete_endpoint(endpoint, request.user)
    messages.success(request, f"Deleted {endpoint}.")
    return redirect("webhooks:index")


@requires(Capability.ADMINISTER)
@require_POST
def test(request: UserRequest, pk: int) -> HttpResponse:
    sent = services.send_test(get_object_or_404(Endpoint, pk=pk), request.user)
    return redirect("webhooks:delivery", sent.pk)


@requires(Capability.ADMINISTER)
def delivery(request: UserRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Delivery.objects.select_related("endpoint"), pk=pk)
    body = json.dumps(json.loads(shown.body), indent=2, ensure_ascii=False)
    return render(request, "webhooks/delivery.html", {"delivery": shown, "body": body})


@requires(Capability.ADMINISTER)
@require_POST
def resend(request: UserRequest, pk: int) -> HttpResponse:
    services.resend([get_object_or_404(Delivery, pk=pk)], request.user)
    return redirect("webhooks:delivery", pk)


@requires(Capability.ADMINISTER)
@require_POST
def resend_failed(request: UserRequest, pk: int) -> HttpResponse:
    endpoint = get_object_or_404(Endpoint, pk=pk)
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
    context = {"form": form, "allowed": AllowedHost.objects.all()}
    return render(request, "webhooks/allow_list.html", context)


@requires(Capability.ADMINISTER)
@require_POST
def disallow(request: UserRequest, pk: int) -> HttpResponse:
    services.disallow(get_object_or_404(AllowedHost, pk=pk), request.user)
    return redirect("webhooks:allow_list")
