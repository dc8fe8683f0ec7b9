import re
from dataclasses import replace
from math import ceil
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch import conf, patrol, services
from faultspan.dispatch.models import Order
from faultspan.dispatch.patrol import Stop
from faultspan.errors import Refused
from frontend.crew import waypoints
from frontend.crew.access import RELATED, Visit
from frontend.crew.briefing import NOT_A_CLEARANCE, Briefing, brief
from frontend.crew.forms import ReportForm, tower_named
from frontend.crew.queued import when_made
from frontend.crew.sketch import sketch_of
from frontend.dispatch import live
from frontend.dispatch.actions import act_for_crew
from frontend.requests import UserRequest

PAST_ORDERS = 5
#: What fits on the sheet, on A4 and on Letter: lines of the table, and letters in a line of notes.
SHEET_LINES = 22
SHEET_COLUMNS = 40
SHEET_NOTE_LENGTH = 270


@require_safe
@requires(Capability.REPORT)
def index(request: UserRequest) -> HttpResponse:
    own = Order.objects.filter(crew__members=request.user)
    own = own.select_related("crew", "event__line", "event__location").defer("event__line__route")
    orders = list(own.open())
    past = own.exclude(pk__in=[order.pk for order in orders])[:PAST_ORDERS]
    version = "-".join(_version(order) for order in orders) or "none"
    if live.has_seen(request, version):
        return HttpResponse(status=204)
    crews = request.user.crews.all()
    context = {"orders": orders, "past": past, "crews": crews, "version": version}
    keep_until = timezone.now() + conf.LINK_LIFETIME
    return render(request, "crew/index.html", {**context, "keep_until": keep_until})


def _version(order: Order) -> str:
    """Change only with what the crew sees, so that a poll over a weak signal stays empty."""
    event = order.event
    return f"{order.updated_at.timestamp()}-{event.location_id}-{event.line.revision_id}"


@require_http_methods(["GET", "HEAD", "POST"])
def order(request: HttpRequest, visit: Visit) -> HttpResponse:
    if live.has_seen(request, _version(visit.order)):
        return HttpResponse(status=204)
    if request.method != "POST":
        return _order_page(request, visit)
    try:
        _carry_out(request, visit)
        problem = ""
    except Refused as refusal:
        problem = str(refusal)
    if "key" in request.POST:
        # One answer says what became of it and brings the page, which suits a passing signal.
        visit = replace(visit, order=Order.objects.select_related(*RELATED).get(pk=visit.order.pk))
        return JsonResponse({"problem": problem, "page": _order_page(request, visit).text})
    return _order_page(request, visit, problem) if problem else redirect(visit.path)


def _order_page(request: HttpRequest, visit: Visit, problem: str = "") -> HttpResponse:
    briefing = brief(visit.order)
    refused_report = problem and request.POST.get("action") == "report"
    context = _context(visit, briefing) | {
        "form": ReportForm(briefing, request.POST if refused_report else None),
        "problem": problem,
        "version": _version(visit.order),
        "may_report": services.may_report(visit.order, visit.user),
        "navigate": _navigation_prefix(request),
        "sketch": sketch_of(briefing),
        "miss_chance": patrol.MISS_CHANCE,
        "control_room": re.sub(r"[^\d+*#,]", "", conf.CONTROL_ROOM_PHONE),
    }
    return render(request, "crew/order.html", context)


def _carry_out(request: HttpRequest, visit: Visit) -> None:
    post, by = request.POST, visit.user
    made = when_made(visit.order, post)
    if post.get("action") == "report":
        form = ReportForm(brief(visit.order), post)
        if not form.is_valid():
            wrong = [f"{field.label}: {error}" for field in form for error in field.errors]
            raise Refused(" ".join([*map(str, form.non_field_errors()), *wrong]))
        found, photos = form.finding(), request.FILES.getlist("photos")
        services.report(visit.order, by=by, actor=visit.actor, made=made, photos=photos, **found)
    elif tower := post.get("check") or post.get("uncheck"):
        patrol.check_tower(visit.order, tower_named(tower), "check" in post, by=by, made=made)
    else:
        act_for_crew(visit.order, post, by, visit.actor, made)


def _navigation_prefix(request: HttpRequest) -> str:
    """Apple's devices do not open ``geo:`` links, which elsewhere offer every map app."""
    agent = request.headers.get("User-Agent", "")
    if any(device in agent for device in ("iPhone", "iPad", "Macintosh")):
        return "https://maps.apple.com/?daddr="
    return "geo:0,0?q="


def _context(visit: Visit, briefing: Briefing) -> dict[str, Any]:
    return {
        "visit": visit,
        "order": visit.order,
        "event": visit.order.event,
        "briefing": briefing,
        "not_a_clearance": NOT_A_CLEARANCE,
    }


@require_safe
def sheet(request: HttpRequest, visit: Visit) -> HttpResponse:
    briefing = brief(visit.order)
    printed = _fitting_one_page(briefing.stops)
    rest = briefing.stops[len(printed) :]
    context = _context(visit, briefing) | {
        "stops": printed,
        "rest": len(rest),
        "rest_probability": sum(stop.probability for stop in rest),
        "note_length": SHEET_NOTE_LENGTH,
    }
    return render(request, "crew/sheet.html", context)


def _fitting_one_page(stops: list[Stop]) -> list[Stop]:
    lines = 0
    for count, stop in enumerate(stops):
        lines += max(1, ceil(len(stop.access_notes[:SHEET_NOTE_LENGTH]) / SHEET_COLUMNS))
        if lines > SHEET_LINES:
            return stops[:count]
    return stops


@require_safe
def gpx(request: HttpRequest, visit: Visit) -> HttpResponse:
    content = waypoints.gpx(brief(visit.order))
    return _download(content, "application/gpx+xml", f"order-{visit.order.pk}.gpx")


@require_safe
def kml(request: HttpRequest, visit: Visit) -> HttpResponse:
    content = waypoints.kml(brief(visit.order))
    return _download(content, "application/vnd.google-earth.kml+xml", f"order-{visit.order.pk}.kml")


def _download(content: bytes, content_type: str, filename: str) -> HttpResponse:
    disposition = f'attachment; filename="{filename}"'
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
