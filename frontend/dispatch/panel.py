"""One fault's orders and the form that sends a crew, for the map and the event page."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import trigger_client_event

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch import services
from faultspan.dispatch.models import Order
from faultspan.errors import Refused
from faultspan.events import services as events
from faultspan.events.models import Event
from faultspan.outages import services as outages
from faultspan.outages.models import State
from frontend.dispatch import live
from frontend.dispatch.actions import act_on
from frontend.dispatch.forms import SendForm, first_error
from frontend.requests import UserRequest


def find_event(pk: int) -> Event:
    """Follow merges, so that a page left open on either event goes on working."""
    event = get_object_or_404(Event.with_merged.select_related("line__state", "location"), pk=pk)
    return find_event(event.merged_into_id) if event.merged_into_id else event


@require_safe
@requires(Capability.VIEW)
def panel(request: UserRequest, pk: int) -> HttpResponse:
    """A poll renews the orders alone: the form keeps the note, and what its user has seen."""
    if live.has_seen(request, live.version()):
        return HttpResponse(status=204)
    if "seen" in request.GET:
        return render(request, "dispatch/_status.html", _context(request, pk))
    return _whole_panel(request, pk)


@require_POST
@requires(Capability.DISPATCH)
def send(request: UserRequest, pk: int) -> HttpResponse:
    event = find_event(pk)
    form = SendForm(event, request.POST)
    try:
        if not form.is_valid():
            raise Refused(first_error(form))
        services.dispatch(event, by=request.user, **form.cleaned_data)
    except Refused as refusal:
        return _whole_panel(request, pk, f"Not sent. {refusal}", request.POST.get("note", ""))
    return trigger_client_event(_whole_panel(request, pk), "dispatch:changed")


@require_POST
@requires(Capability.DISPATCH)
def act(request: UserRequest, pk: int) -> HttpResponse:
    """Change the fault or one of its orders, and answer with the orders as they now stand."""
    event, user, problem = find_event(pk), request.user, ""
    actions: dict[str, Callable[[], object]] = {
        "close": lambda: services.close_fault(event, by=user),
        "ticket": lambda: events.set_ticket(event, request.POST.get("ticket", ""), user),
        "reopen": lambda: events.reopen_event(event, user),
        "out": lambda: outages.report_on(event, State.OUT, user),
        "in_service": lambda: outages.report_on(event, State.IN_SERVICE, user),
    }
    try:
        if (order_id := request.POST.get("order", "")[:20]).isdecimal():
            act_on(get_object_or_404(Order, event=event, pk=order_id), request.POST, user)
        elif action := actions.get(request.POST.get("action", "")):
            action()
        else:
            raise Http404("There is no such action.")
    except Refused as refusal:
        problem = str(refusal)
    context = _context(request, pk) | {"problem": problem}
    response = render(request, "dispatch/_status.html", context)
    return trigger_client_event(response, "dispatch:changed")


def _context(request: UserRequest, pk: int) -> dict[str, Any]:
    version, event = live.version(), find_event(pk)
    orders = Order.objects.visible_to(request.user).filter(event=event).order_by("pk")
    listed = list(orders.select_related("crew", "finding", "moved_from", "created_by"))
    open_ids = [order.pk for order in listed if order.is_open]
    return {"version": version, "event": event, "orders": listed, "open_ids": open_ids}


def _whole_panel(request: UserRequest, pk: int, refusal: str = "", note: str = "") -> HttpResponse:
    context = _context(request, pk)
    context["refusal"] = refusal
    if request.user.can(Capability.DISPATCH):
        form = SendForm(context["event"], initial={"note": note})
        form.offer(context["open_ids"], preselect=not refusal and not context["open_ids"])
        context["form"] = form
    return render(request, "dispatch/_panel.html", context)
