"""Outages by line and cause, and our error against what crews found, as tables and CSV."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.grid.models import Line
from faultspan.learning import reliability
from frontend.paging import paginate
from frontend.units import current_units
from ingest.assets.spreadsheet import write_csv

PERIODS = {"30": "Last 30 days", "365": "Last 12 months", "1826": "Last 5 years", "all": "All time"}
USUAL_PERIOD = "365"
MOST_ERROR_ROWS = 50
OUTAGE_COLUMNS = "line cause faults outages hours_out outages_of_unknown_length"
ERROR_COLUMNS = (
    "event occurred_at line fault_type cause found_at located_section located_{0} "
    "found_section found_{0} error_{0} within_search_range"
)


class ScopeForm(forms.Form):
    days = forms.ChoiceField(label="Period", choices=PERIODS, required=False)
    line = forms.ModelChoiceField(Line.with_deleted, required=False, widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest) -> None:
        super().__init__({"days": USUAL_PERIOD} | request.GET.dict())
        self.is_valid()

    def scope(self) -> tuple[QuerySet[Line], datetime]:
        lines, line = Line.with_deleted.all(), self.cleaned_data.get("line")
        lines = (
            lines.none() if "line" in self.errors else lines.filter(pk=line.pk) if line else lines
        )
        if (days := self.cleaned_data.get("days") or USUAL_PERIOD) == "all":
            return lines, reliability.EVER
        return lines, timezone.now() - timedelta(days=int(days))


@requires(Capability.VIEW)
def report(request: HttpRequest) -> HttpResponse:
    form = ScopeForm(request)
    errors = reliability.errors_by_line(*form.scope())
    context = {
        "form": form,
        "page": paginate(request, reliability.by_cause(*form.scope())),
        "errors": errors[:MOST_ERROR_ROWS],
        "unlisted": len(errors[MOST_ERROR_ROWS:]),
        "found": sum(row.found for row in errors),
        "in_search": sum(row.in_search for row in errors),
    }
    return render(request, "learning/reliability.html", context)


@requires(Capability.VIEW)
def outages_csv(request: HttpRequest) -> HttpResponse:
    rows = (
        (row.line, row.cause, row.faults, row.outages, round(row.hours_out, 3), row.untimed)
        for row in reliability.by_cause(*ScopeForm(request).scope())
    )
    return _download("outages.csv", OUTAGE_COLUMNS, rows)


@requires(Capability.VIEW)
def errors_csv(request: HttpRequest) -> HttpResponse:
    rows = map(_error_row, reliability.checks(*ScopeForm(request).scope()))
    return _download("errors.csv", ERROR_COLUMNS.format(current_units().label), rows)


def _error_row(check: reliability.Check) -> Iterator[object]:
    def length(km: float) -> float:
        return round(current_units().from_km(km), 3)

    finding, event = check.finding, check.finding.order.event
    yield from (event.pk, timezone.localtime(event.occurred_at), event.line.name, event.fault_type)
    yield from (finding.get_cause_display(), finding.place if finding.structure else None)
    yield from (check.located.section, length(check.located.section_km))
    yield from (
        finding.section,
        length(finding.section_km),
        length(check.error_km),
        check.in_search,
    )


def _download(name: str, columns: str, rows: Iterable[Iterable[object]]) -> HttpResponse:
    return HttpResponse(
        write_csv(columns.split(), rows),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
