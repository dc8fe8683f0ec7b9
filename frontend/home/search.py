"""One box that finds lines, towers, faults, tickets and crews."""

from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.dispatch.models import Crew
from faultspan.events.models import Event
from faultspan.grid.models import Line, Tower
from frontend.forms import SearchForm
from frontend.requests import UserRequest

MOST_FOUND = 10
MOST_WORDS = 8


@require_safe
@requires(Capability.VIEW)
def search(request: UserRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    words = form.cleaned_data["q"].split() if form.is_valid() else []
    found = _find(form, words) if 0 < len(words) <= MOST_WORDS else {}
    if not request.user.can(Capability.DISPATCH):
        found.pop("crews", None)
    lists = {kind: _first(rows) for kind, rows in found.items()}
    context = {"q": " ".join(words), "any_found": any(lists.values()), "most": MOST_FOUND}
    return render(request, "home/search.html", context | lists)


def _first(rows: QuerySet[Any]) -> list[Any]:
    """Choosing bare ids spares the database from carrying each row's joins through the sort."""
    return list(rows.filter(pk__in=list(rows.values_list("pk", flat=True)[:MOST_FOUND])))


def _find(form: SearchForm, words: list[str]) -> dict[str, QuerySet[Any]]:
    named = Line.objects.filter(form.matching("name"))
    by_substation = Line.objects.filter(form.matching("terminals__name")).values("pk")
    lines = Line.objects.filter(Q(pk__in=named.values("pk")) | Q(pk__in=by_substation))
    towers = Tower.objects.filter(_tower_on_line(words), line__deleted_at=None)
    events = Event.objects.select_related("line", "location").defer("line__route")
    ticketed = Event.with_merged.filter(ticket__gt="", ticket__icontains=" ".join(words))
    number = words[-1].removeprefix("#")
    is_number = words[:-1] in ([], ["event"], ["Event"]) and number.isdecimal() and len(number) < 10
    return {
        "numbered": events.filter(pk=int(number)) if is_number else events.none(),
        "lines": lines.select_related("state").defer("route"),
        "towers": towers.select_related("line").defer("line__route").order_by("pk"),
        "tickets": events.filter(pk__in=ticketed.values("pk")),
        "events": events.filter(line__in=named),
        "crews": Crew.objects.filter(form.matching("name", "phone")),
    }


def _tower_on_line(words: list[str]) -> Q:
    """A tower's whole name, alone or before or after words of its line's: "alder T42"."""
    condition = Q(structure__iexact=" ".join(words))
    for name, rest in ((words[0], words[1:]), (words[-1], words[:-1])) if words[1:] else ():
        lines = Line.objects.filter(*(Q(name__icontains=word) for word in rest))
        condition |= Q(structure__iexact=name, line__in=lines)
    return condition
