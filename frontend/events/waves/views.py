"""Drawing an event's wave records, and moving their picks."""

import logging
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events import services
from faultspan.events.samples import load_record
from frontend.events.ends import End, ends_of
from frontend.events.views import get_event, shown_location
from frontend.events.waves import axis, figures
from frontend.requests import UserRequest, reporting_refusals
from ingest.errors import InputError
from locators.record import Record

logger = logging.getLogger(__name__)


class PickForm(forms.Form):
    """How to use one wave record. The pick is typed in plot time."""

    use = forms.BooleanField(label="Use this record", required=False)
    pick_us = forms.FloatField(label="Arrival", required=False)
    #: The plot's zero when the page was drawn: a newer location may put it elsewhere.
    zero_us = forms.FloatField(widget=forms.HiddenInput)

    def __init__(self, end: End, data: Any = None, trace: axis.Trace | None = None) -> None:
        zero_us, pick_s = trace.zero_us if trace else 0.0, end.record.pick_s
        initial = {"use": not end.record.left_out, "zero_us": zero_us}
        if pick_s is not None:
            initial["pick_us"] = round(pick_s * 1e6 - zero_us, 2)
        super().__init__(data, prefix=f"wave-{end.record.pk}", initial=initial)
        self.end, self.trace = end, trace
        if trace and trace.arrival_us is not None and pick_s is None:
            self.fields["pick_us"].widget.attrs["placeholder"] = f"{trace.arrival_us:z.1f}"

    @property
    def pick_s(self) -> float | None:
        pick_us = self.cleaned_data["pick_us"]
        return None if pick_us is None else (self.cleaned_data["zero_us"] + pick_us) / 1e6


@requires(Capability.VIEW)
def waves(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    location = shown_location(request, event)
    ends = [end for end in ends_of(event, location) if end.is_wave]
    records, problems = _loaded(ends)
    context: dict[str, Any] = {"event": event, "location": location, "problems": problems}
    traces = []
    if location and records:
        line, result = location.line, location.result
        traces = axis.traces(line, result, records)
        view_us = figures.view_us(line, traces)
        context["fronts"] = figures.fronts_figure(traces, view_us)
        if source := axis.source_of(line, result):
            context["lattice"] = figures.lattice_figure(line, source, traces, view_us)
    drawn = {trace.end.record.pk: trace for trace in traces}
    context["forms"] = [PickForm(end, trace=drawn.get(end.record.pk)) for end in ends]
    may_analyse = request.user.can(Capability.ANALYSE) and "report" not in request.GET
    context["may_pick"] = may_analyse and location == event.location
    return render(request, "events/_fronts.html", context)


def _loaded(ends: list[End]) -> tuple[list[tuple[End, Record]], list[str]]:
    records, problems = [], []
    for end in ends:
        try:
            records.append((end, load_record(end.record)))
        except InputError as error:
            problems.append(str(error))
        except OSError as error:
            logger.warning("record %s cannot be drawn: %s", end.record.pk, error)
            problems.append(f"{end.record.name} cannot be read from storage.")
    return records, problems


@requires(Capability.ANALYSE)
@require_POST
def move_picks(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    shown = [PickForm(end, request.POST) for end in ends_of(event, None) if end.is_wave]
    # A record that arrived after the page was drawn is not in the form, and stays as it is.
    sent = {f.end.record.pk: f for f in shown if f.add_prefix("zero_us") in request.POST}
    if not all(form.is_valid() for form in sent.values()):
        messages.error(request, "Nothing was changed: an arrival must be a number of microseconds.")
        return redirect("events:detail", event.pk)
    left_out = [
        record.pk
        for record in event.records.all()
        if (not sent[record.pk].cleaned_data["use"] if record.pk in sent else record.left_out)
    ]
    picks = {record_pk: form.pick_s for record_pk, form in sent.items()}
    with reporting_refusals(request):
        services.relocate(event, request.user, picks=picks, left_out=left_out)
    return redirect("events:detail", event.pk)
