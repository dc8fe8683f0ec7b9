"""A relay's distance, read over the phone, becomes a tower and then an order."""

from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from faultspan.accounts.access import requires
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.database import storable
from faultspan.dispatch.queries import open_faults
from faultspan.errors import Refused
from faultspan.events import services as events
from faultspan.events.locating.locations import locked
from faultspan.events.models import Event
from faultspan.events.wording import fault_name
from faultspan.grid.models import Line
from faultspan.outages import services as outages
from frontend.requests import UserRequest, posted
from frontend.units import UNITS, current_units, format_time
from locators.result import FAULT_TYPES

MOST_OFFERED = 12
MOST_KNOWN = 3


class DistanceForm(forms.Form):
    terminal = forms.ChoiceField(label="The relay is at", widget=forms.RadioSelect)
    distance = forms.FloatField(label="It reads", min_value=0)
    unit = forms.ChoiceField(choices=[("km", "km"), ("mi", "miles")])
    section = forms.ChoiceField(
        label="Branch",
        required=False,
        help_text="Beyond a tee, one distance fits more than one branch.",
    )
    fault_type = forms.ChoiceField(
        label="Phases",
        required=False,
        choices=[("", "Not known"), *((kind, fault_name(kind)) for kind in FAULT_TYPES)],
    )
    occurred_at = forms.DateTimeField(
        label="Time of the trip",
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local", "step": 1}),
    )
    still_out = forms.BooleanField(label="The line is still out", required=False, initial=True)
    event = forms.TypedChoiceField(
        label="It belongs to", required=False, coerce=int, empty_value=None
    )

    def __init__(self, line: Line, unlocated: list[Event], data: Any, time_zone: str) -> None:
        super().__init__(data, initial={"unit": current_units().label})
        faults = [(str(e.pk), f"The fault of {format_time(e.occurred_at)}") for e in unlocated]
        self._offer("event", [("", "A new fault"), *faults])
        physics = line.to_physics()
        self._offer("terminal", [(each.name, each.name) for each in physics.terminals])
        if any(len(physics.sections_at(node)) > 2 for node in physics.nodes):
            legs = [(s.name, f"{s.name}: {s.from_node} to {s.to_node}") for s in physics.sections]
            self._offer("section", [("", "Not known"), *legs])
        else:
            del self.fields["section"]
        self.fields[
            "occurred_at"
        ].help_text = f"In {time_zone}. Leave it empty if it has just happened."

    def _offer(self, name: str, choices: list[tuple[str, str]]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices


@require_http_methods(["GET", "HEAD", "POST"])
@requires(Capability.DISPATCH)
def quick(request: UserRequest) -> HttpResponse:
    """Ask first for the line, then for the reading."""
    wanted = storable(request.GET.get("line", "")).strip()
    lines = Line.objects.defer("route").order_by("name")
    matches = list(lines.filter(name__iexact=wanted)) or list(
        lines.filter(name__icontains=wanted)[: MOST_OFFERED + 1]
    )
    if not wanted or len(matches) != 1:
        more = len(matches) > MOST_OFFERED
        context = {"wanted": wanted, "lines": matches[:MOST_OFFERED], "more": more}
        return render(request, "dispatch/quick_line.html", context)
    return _reading(request, matches[0])


def _reading(request: UserRequest, line: Line) -> HttpResponse:
    user = request.user
    known = list(open_faults().filter(line=line).select_related("location")[:MOST_KNOWN])
    unlocated = {event.pk: event for event in known if event.status != Event.Status.LOCATED}
    form = DistanceForm(line, list(unlocated.values()), posted(request), user.time_zone)
    if form.is_valid():
        given = form.cleaned_data
        try:
            event = _enter(line, given, unlocated.get(given["event"]), user)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            return redirect(f"{reverse('home:index')}?fault={event.pk}")
    context = {"line": line, "form": form, "known": known, "unlocated": unlocated}
    return render(request, "dispatch/quick.html", context)


@transaction.atomic
def _enter(line: Line, given: dict[str, Any], event: Event | None, user: User) -> Event:
    """The line's state comes first, so that the fault's alert tells it."""
    event = event and locked(event)
    outages.report(line, "out" if given["still_out"] else "in_service", by=user, event=event)
    return events.enter_distance(
        line,
        given["terminal"],
        UNITS[given["unit"]].to_km(given["distance"]),
        user,
        fault_type=given["fault_type"] or None,
        occurred_at=given["occurred_at"],
        section=given.get("section") or None,
        event=event,
    )
