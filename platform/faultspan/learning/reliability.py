"""Faults and outages by line and cause, and each location against what its crew found."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from statistics import median

from django.db.models import Case, Count, F, OuterRef, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from faultspan.database import in_batches
from faultspan.dispatch.models import Finding
from faultspan.events.models import Event
from faultspan.grid.models import Line
from faultspan.learning.history import STRUCK, STRUCK_LABEL, UNCONFIRMED_LABEL, is_searched
from faultspan.outages.models import Outage
from locators.learning.evidence import Point, separation_km

CAUSES = {**dict(Finding.Cause.choices), STRUCK: STRUCK_LABEL, "": UNCONFIRMED_LABEL}
EVER = datetime(1900, 1, 1, tzinfo=UTC)
NO_FAULT = "No fault recorded"


@dataclass
class CauseRow:
    line_id: int
    line: str
    cause: str
    faults: int = 0
    outages: int = 0
    #: Of the outages whose end was seen, and of one that still lasts.
    time_out: timedelta = timedelta()
    #: Outages that add nothing to ``time_out``, since nobody saw the line come back.
    untimed: int = 0

    @property
    def hours_out(self) -> float:
        return self.time_out / timedelta(hours=1)


@dataclass(frozen=True)
class Check:
    """The location that a crew was last given, and what it found."""

    finding: Finding
    located: Point
    error_km: float
    in_search: bool


@dataclass(frozen=True)
class ErrorRow:
    line_id: int
    line: str
    found: int
    in_search: int
    median_km: float
    worst_km: float


def by_cause(lines: QuerySet[Line], since: datetime) -> list[CauseRow]:
    """Return a row for each line and cause, the longest out first."""
    rows: dict[tuple[int, str], CauseRow] = {}

    def row(line_id: int, line: str, cause: str) -> CauseRow:
        return rows.setdefault((line_id, cause), CauseRow(line_id, line, cause))

    events = Event.objects.filter(line__in=lines, occurred_at__gte=since)
    faults = events.annotate(cause=_cause("")).exclude(status=Event.Status.NOT_ON_LINE, cause="")
    counts = faults.order_by().values_list("line", "line__name", "cause").annotate(Count("pk"))
    for line_id, line, cause, count in counts:
        row(line_id, line, CAUSES[cause]).faults = count
    outages = Outage.objects.filter(line__in=lines, began_at__gte=since)
    for outage in outages.annotate(
        cause=_cause("event__"), name=F("line__name"), ongoing=F("line__state__outage")
    ):
        own = row(
            outage.line_id, outage.name, CAUSES[outage.cause] if outage.event_id else NO_FAULT
        )
        own.outages += 1
        if outage.ongoing == outage.pk or outage.end_is_exact:
            own.time_out += (outage.ended_at or timezone.now()) - outage.began_at
        else:
            own.untimed += 1
    return sorted(
        rows.values(), key=lambda r: (-r.time_out, -r.outages, -r.faults, r.line, r.cause)
    )


def _cause(event: str) -> Coalesce:
    """What a crew found comes before what the strokes suggest. ``event`` is the path to it."""
    found = Finding.objects.confirmed().filter(order__event=OuterRef(f"{event}pk"))
    struck = {f"{event}location__result__lightning_search__outcome": "matched"}
    return Coalesce(
        Subquery(found.order_by("-updated_at").values("cause")[:1]),
        Case(When(then=Value(STRUCK), **struck), default=Value("")),
        output_field=TextField(),
    )


def checks(lines: QuerySet[Line], since: datetime) -> Iterator[Check]:
    """Yield each found fault once, the newest first, in the lengths that its line then had."""
    findings = Finding.objects.confirmed().filter(
        order__event__line__in=lines, order__event__occurred_at__gte=since
    )
    findings = findings.select_related("order__location", "order__event__line")
    findings = findings.defer("order__event__line__route")
    seen = set()
    for finding in in_batches(findings.order_by("-order__event__occurred_at", "-updated_at"), 500):
        if finding.order.event_id not in seen and (check := _check(finding)):
            yield check
        seen.add(finding.order.event_id)


def _check(finding: Finding) -> Check | None:
    location = finding.order.location
    if location is None or location.result.get("section_km") is None:
        return None
    located = Point(location.result["section"], location.result["section_km"])
    if located.section == finding.section:
        error_km = abs(located.section_km - finding.section_km)
    elif finding.section in (section.name for section in location.line.sections):
        error_km = separation_km(location.line, located, Point(finding.section, finding.section_km))
    else:
        return None
    return Check(finding, located, error_km, is_searched(finding, location.result["search"]))


def errors_by_line(lines: QuerySet[Line], since: datetime) -> list[ErrorRow]:
    """Return a row for each line on which a crew found a fault, the largest errors first."""
    found = defaultdict[tuple[int, str], list[tuple[float, bool]]](list)
    for check in checks(lines, since):
        line = check.finding.order.event.line
        found[line.pk, line.name].append((check.error_km, check.in_search))
    rows = []
    for (line_id, name), own in found.items():
        errors_km, inside = zip(*own, strict=True)
        rows.append(
            ErrorRow(line_id, name, len(own), sum(inside), median(errors_km), max(errors_km))
        )
    return sorted(rows, key=lambda row: -row.median_km)
