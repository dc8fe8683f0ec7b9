"""The list of orders, and one order with its history, finding and links."""

from typing import Any

import segno
from django.conf import settings
from django.contrib import messages
from django.db.models import Q
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST, require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch import conf, links, services
from faultspan.dispatch.models import Link, Order, Photo
from faultspan.errors import Refused
from frontend.dispatch import live
from frontend.dispatch.actions import act_on
from frontend.dispatch.forms import OrderFilter, SendForm, first_error
from frontend.paging import paginate
from frontend.requests import UserRequest, reporting_refusals


@require_safe
@requires(Capability.VIEW)
def index(request: UserRequest) -> HttpResponse:
    form = OrderFilter(request.GET)
    form.is_valid()
    wanted = form.cleaned_data
    orders = Order.objects.visible_to(request.user)
    if not wanted.get("status"):
        orders = orders.open()
    elif wanted["status"] != "all":
        orders = orders.filter(status=wanted["status"])
    if wanted.get("crew"):
        orders = orders.filter(crew=wanted["crew"])
    if text := wanted.get("search"):
        orders = orders.filter(Q(event__line__name__icontains=text) | Q(event__ticket=text))
    rows = orders.select_related("crew", "event__line", "finding").defer("event__line__route")
    context = {"form": form, "page": paginate(request, rows), "filtered": any(wanted.values())}
    return render(request, "dispatch/index.html", context)


def _find(request: UserRequest, pk: int) -> Order:
    related = ("crew", "event__line", "event__location", "finding", "moved_from", "created_by")
    orders = Order.objects.visible_to(request.user).select_related(*related)
    return get_object_or_404(orders, pk=pk)


@require_safe
@requires(Capability.VIEW)
def detail(request: UserRequest, pk: int) -> HttpResponse:
    version, order, user = live.version(), _find(request, pk), request.user
    if live.has_seen(request, version):
        return HttpResponse(status=204)
    context: dict[str, Any] = {
        "order": order,
        "event": order.event,
        "version": version,
        "may_report": services.may_report(order, user),
        "links": Link.objects.live().filter(order=order),
    }
    if "seen" in request.GET:
        return render(request, "dispatch/_order.html", context)
    if order.is_active and user.can(Capability.DISPATCH):
        context["form"] = form = SendForm(order.event, initial={"note": order.note})
        form.offer([], preselect=False)
    return render(request, "dispatch/order.html", context)


@require_POST
@requires(Capability.DISPATCH)
def act(request: UserRequest, pk: int) -> HttpResponse:
    order = _find(request, pk)
    with reporting_refusals(request):
        act_on(order, request.POST, request.user)
    return redirect(order)


@require_POST
@requires(Capability.DISPATCH)
def reassign(request: UserRequest, pk: int) -> HttpResponse:
    order = _find(request, pk)
    form = SendForm(order.event, request.POST)
    try:
        if not form.is_valid():
            raise Refused(first_error(form))
        successor = services.reassign(order, by=request.user, **form.cleaned_data)
    except Refused as refusal:
        messages.error(request, f"Not reassigned. {refusal}")
        return redirect(order)
    messages.success(request, f"{successor.crew} takes over. {order} is cancelled.")
    return redirect(successor)


@require_POST
@requires(Capability.DISPATCH)
@cache_control(no_store=True)
def link(request: UserRequest, pk: int) -> HttpResponse:
    order = _find(request, pk)
    url = _site(request) + links.issue(order, by=request.user)
    qr = segno.make(url, error="m").svg_data_uri(light="#fff")
    hours = conf.LINK_LIFETIME.total_seconds() / 3600
    return render(request, "dispatch/_link.html", {"url": url, "qr": qr, "hours": hours})


def _site(request: UserRequest) -> str:
    """Prefer the configured address; no phone can reach the default one, on loopback."""
    if settings.BASE_URL.startswith("http://127.0.0.1"):
        return request.build_absolute_uri("/").rstrip("/")
    return settings.BASE_URL


@require_safe
@requires(Capability.VIEW)
@cache_control(private=True, max_age=86400)
def photo(request: UserRequest, pk: int) -> FileResponse:
    orders = Order.objects.visible_to(request.user)
    found = get_object_or_404(Photo, pk=pk, finding__order__in=orders)
    try:
        return FileResponse(found.image.open(), filename=f"photo-{pk}.jpg")
    except FileNotFoundError as error:
        raise Http404("The photo's file is missing from storage.") from error
