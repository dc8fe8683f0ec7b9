"""Choosing a record's terminal and channels, or correcting them."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.models import Record
from faultspan.events.placing import inbox
from faultspan.events.placing.suggesting import suggest
from faultspan.events.samples import recorder_for, with_choices
from frontend.inbox.files import short_name
from frontend.inbox.forms import AssignForm, ChannelsForm, RelayLineForm
from frontend.inbox.piles import pile_of
from frontend.requests import UserRequest, posted, reporting_refusals
from frontend.waveforms import waveform_figure
from ingest.matching import ChannelsUnclear, with_channels
from ingest.records.channels import swing
from ingest.records.recorder import looks_secondary
from locators import record as physics
from locators.line import Recorder
from locators.signals.overview import disturbance_s

#: What a preview opens on, around the disturbance.
VIEW_S = (-0.06, 0.2)
USUAL_HZ = 60
NOT_REMEMBERED = (
    "This cannot be remembered: the device's station and name are blank, or the same at both "
    "ends. Give it names of its own, or each of its files will come to the inbox."
)


@requires(Capability.ANALYSE)
def detail(request: UserRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Record, pk=pk)
    samples = inbox.preview(record)
    form = _assign_form(record, samples, posted(request))
    if form.is_valid():
        data = form.cleaned_data
        with reporting_refusals(request):
            remembered = inbox.assign(
                record,
                data["terminal"],
                request.user,
                channels=form.channels(),
                time_zone=data["time_zone"] or None,
                ct_ratio=data["ct_ratio"],
                vt_ratio=data["vt_ratio"],
                remember=data["remember"],
            )
            if data["remember"] and not remembered:
                messages.warning(request, NOT_REMEMBERED)
            return _onwards(request, record, f"It is now the record from {data['terminal'].name}.")
    return _page(request, record, samples, form, RelayLineForm(samples))


@requires(Capability.EDIT_LINES)
@require_POST
def create_line(request: UserRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Record, pk=pk)
    samples = inbox.preview(record)
    form = RelayLineForm(samples, request.POST)
    if form.is_valid():
        with reporting_refusals(request):
            line = inbox.create_line_from_relay(record, request.user, **form.cleaned_data)
            return _onwards(request, record, f"{line.name} is made from the relay's settings.")
    return _page(request, record, samples, _assign_form(record, samples), form)


@requires(Capability.ANALYSE)
def preview(request: UserRequest, pk: int) -> HttpResponse:
    """Draw the channels as they are chosen at the moment."""
    record = get_object_or_404(Record, pk=pk)
    samples = inbox.preview(record)
    form = ChannelsForm(samples, _recorder(record, samples), request.GET)
    form.is_valid()
    return render(request, "inbox/_preview.html", _preview(samples, form.channels()))


def _recorder(record: Record, samples: physics.Record) -> Recorder:
    """Return the settings that apply to the record so far."""
    if record.terminal is None:
        return Recorder("")
    terminal = record.terminal.line.to_physics().terminal(record.terminal.name)
    return with_choices(recorder_for(samples, terminal), record.chosen)


def _assign_form(record: Record, samples: physics.Record, data: Any = None) -> AssignForm:
    form = AssignForm(samples, _recorder(record, samples), data)
    form.initial["terminal"] = record.terminal_id
    return form


def _onwards(request: UserRequest, record: Record, done: str) -> HttpResponse:
    """Go on to the record's event, with a way to the next record that waits."""
    record.refresh_from_db()
    if waiting := inbox.records().exclude(station=record.station, device=record.device).first():
        url = reverse("inbox:record", args=[waiting.pk])
        done = format_html(
            '{} Next in the inbox: <a href="{}">{}</a>', done, url, short_name(waiting)
        )
    messages.success(request, done)
    return redirect("events:detail", record.event_id)


def _page(
    request: UserRequest,
    record: Record,
    samples: physics.Record,
    form: AssignForm,
    line_form: RelayLineForm,
) -> HttpResponse:
    zone = samples.start.tzname()
    context = {
        "record": record,
        "form": form,
        "line_form": line_form if inbox.can_create_line(record) and not record.event else None,
        "relay": samples.relay,
        "suggestions": [] if record.event else suggest(record, samples, form.terminals),
        "pile": pile_of(inbox.records(), record.pk),
        **_preview(samples, form.present),
        "channels": [(channel, swing(channel)) for channel in samples.analog],
        "stated_start": f"{samples.start:%Y-%m-%d %H:%M:%S} {zone or '(no zone)'}",
        "needs_ratios": looks_secondary(samples, "V"),
    }
    return render(request, "inbox/record.html", context)


def _preview(samples: physics.Record, channels: Mapping[str, str]) -> dict[str, Any]:
    try:
        chosen = with_channels(samples, channels)
    except ChannelsUnclear as error:
        return {"problem": error.cause}
    if not chosen.roles:
        return {}
    if (origin_s := disturbance_s(chosen, chosen.frequency_hz or USUAL_HZ)) is None:
        return {"figure": waveform_figure(chosen)}
    view_s = max(VIEW_S[0], -origin_s), min(VIEW_S[1], samples.duration_s - origin_s)
    return {"figure": waveform_figure(chosen, origin_s=origin_s, view_s=view_s)}
