"""Finding a line, and reading its data and its history."""

from dataclasses import replace
from itertools import zip_longest

from django.db.models import Exists, OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.database import in_batches, storable
from faultspan.events.models import Event
from faultspan.events.services import outdated_events
from faultspan.grid.models import Line, Terminal
from frontend.lines import changes, facts
from frontend.lines.diagram import one_line
from frontend.maps import Map, voltage_colour
from frontend.paging import paginate
from ingest.assets.plausibility import check_line
from locators import line as locators

REVISIONS_PER_PAGE = 15
MOST_SEARCH_WORDS = 8


@requires(Capability.VIEW)
def index(request: HttpRequest) -> HttpResponse:
    search, voltage = storable(request.GET.get("q", "")), request.GET.get("kv", "")
    kvs = Line.objects.order_by("-nominal_kv").values_list("nominal_kv", flat=True).distinct()
    voltages = {f"{kv:g}": kv for kv in kvs}
    lines = Line.objects.defer("route")
    if voltage in voltages:
        lines = lines.filter(nominal_kv=voltages[voltage])
    for word in search.split()[:MOST_SEARCH_WORDS]:
        ends = Terminal.objects.filter(line=OuterRef("pk"), name__icontains=word)
        lines = lines.filter(Q(name__icontains=word) | Exists(ends))
    faults = Event.objects.filter(line=OuterRef("pk"), status=Event.Status.LOCATED)
    lines = lines.annotate(last_fault=Subquery(faults.values("occurred_at")[:1]))
    page = paginate(request, lines.prefetch_related("terminals"))
    context = {
        "page": page,
        "rows": [(line, voltage_colour(line.nominal_kv)) for line in page],
        "search": search,
        "voltage": voltage,
        "voltages": voltages,
    }
    return render(request, "lines/index.html", context)


@requires(Capability.VIEW)
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line.with_deleted, pk=pk)
    physics, route = line.to_physics(), Map()
    route.add_line(physics)
    context = {
        "line": line,
        "tab": "overview",
        "diagram": one_line(physics),
        "route": route,
        "doubts": check_line(physics),
        "outdated": _worth_locating_again(line),
        "facts": facts.line_facts(physics),
        "terminals": [(end.name, facts.terminal_facts(end)) for end in physics.terminals],
        "sections": [(section.name, facts.section_facts(section)) for section in physics.sections],
        "taps": [(tap.node, facts.tap_facts(tap)) for tap in physics.taps],
    }
    return render(request, "lines/detail.html", context)


def _worth_locating_again(line: Line) -> int:
    """Count the outdated events, unless only access notes have changed since they were located."""
    outdated, now = outdated_events(line), _without_notes(line.to_physics())
    used = line.revisions.filter(pk__in=outdated.values("location__line_revision"))
    changed = any(_without_notes(revision.to_physics()) != now for revision in in_batches(used, 4))
    return outdated.count() if changed else 0


def _without_notes(line: locators.Line) -> locators.Line:
    return replace(line, towers=tuple(replace(tower, access_notes="") for tower in line.towers))


@requires(Capability.VIEW)
def history(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line.with_deleted, pk=pk)
    page = paginate(request, line.revisions.select_related("created_by"), REVISIONS_PER_PAGE)
    revisions = list(page)
    earlier = line.revisions.filter(number__lt=revisions[-1].number)[:1]
    states = [revision.to_physics() for revision in (*revisions, *earlier)]
    entries = [
        (revision, changes.between(old, new) if old else None)
        for revision, (new, old) in zip(revisions, zip_longest(states, states[1:]), strict=False)
    ]
    context = {"line": line, "tab": "history", "page": page, "entries": entries}
    return render(request, "lines/history.html", context)
