"""What engineers and dispatchers do to an event."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events import services
from faultspan.events.grouping import merging
from faultspan.events.models import Event, MergeSuggestion
from frontend.events.ends import ends_of
from frontend.events.forms import MergeForm, RecordForm, SplitForm
from frontend.events.views import get_event, page_context
from frontend.requests import UserRequest, back, posted, reporting_refusals

NEIGHBOURS = 10


@requires(Capability.ANALYSE)
@require_POST
def relocate(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    ends = [end for end in ends_of(event, event.location) if not end.is_wave]
    forms = [RecordForm(end, request.POST) for end in ends]
    # A record that arrived after the page was drawn is not in the form, and stays as it is.
    sent = {f.end.record.pk: f for f in forms if f.add_prefix("origin_s") in request.POST}
    if not all(form.is_valid() for form in sent.values()):
        messages.error(request, "Nothing was changed: see the window marked under Records.")
        shown = [sent.get(form.end.record.pk) or RecordForm(form.end) for form in forms]
        context = {**page_context(event, event.location), "forms": shown}
        return render(request, "events/detail.html", context)
    windows, left_out = {}, []
    for record in event.records.all():
        form = sent.get(record.pk)
        windows[record.pk] = form.cleaned_data["window_s"] if form else record.window_s
        if not form.cleaned_data["use"] if form else record.left_out:
            left_out.append(record.pk)
    with reporting_refusals(request):
        services.relocate(event, request.user, windows=windows, left_out=left_out)
    return redirect("events:detail", event.pk)


@requires(Capability.DISPATCH)
def merge(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    form = MergeForm(posted(request))
    if form.is_valid():
        other = get_event(form.cleaned_data["other"])
        with reporting_refusals(request):
            kept = merging.merge(event, other, request.user)
            messages.success(request, f"Event {other.pk} is now part of this one.")
            return redirect("events:detail", kept.pk)
    elif form.is_bound:
        messages.error(request, "Choose the event to merge with.")
    context = {"event": event, "others": _neighbours(event)}
    return render(request, "events/merge.html", context)


def _neighbours(event: Event) -> list[Event]:
    """Return the line's events that are nearest in time, nearest first."""
    others = event.line.events.exclude(pk=event.pk).select_related("location")
    earlier = others.filter(occurred_at__lt=event.occurred_at).order_by("-occurred_at")
    later = others.filter(occurred_at__gte=event.occurred_at).order_by("occurred_at")
    near = [*earlier[:NEIGHBOURS], *later[:NEIGHBOURS]]
    return sorted(near, key=lambda other: abs(other.occurred_at - event.occurred_at))


@requires(Capability.DISPATCH)
def split(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    ends = [end for end in ends_of(event, event.location) if end.record.event_id == event.pk]
    form = SplitForm([end.record.pk for end in ends], posted(request))
    if form.is_valid():
        with reporting_refusals(request):
            new = merging.split(event, form.cleaned_data["records"], request.user)
            messages.success(request, f"These records have left event {event.pk} for this one.")
            return redirect("events:detail", new.pk)
    elif form.is_bound:
        messages.error(request, "Choose the records that belong to another fault.")
    return render(request, "events/split.html", {"event": event, "ends": ends})


@requires(Capability.DISPATCH)
@require_POST
def dismiss_suggestion(request: UserRequest, pk: int) -> HttpResponse:
    suggestion = get_object_or_404(MergeSuggestion, pk=pk)
    merging.dismiss_suggestion(suggestion, request.user)
    messages.success(request, "The two events stay apart.")
    return back(request, reverse("events:detail", args=[suggestion.event_id]))


@requires(Capability.DISPATCH)
@require_POST
def make_live(request: UserRequest, pk: int) -> HttpResponse:
    event = get_event(pk)
    with reporting_refusals(request):
        services.make_live(event, request.user)
        messages.success(request, "This fault is on the board, and its alerts are being sent.")
    return redirect("events:detail", event.pk)
