"""The lists, and what can be done to several things at once."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.grouping import merging
from faultspan.events.models import MergeSuggestion, Record, StoredFile
from faultspan.events.placing import inbox
from frontend.forms import SearchForm
from frontend.inbox.forms import SelectionForm
from frontend.inbox.piles import Item, Piles, alike
from frontend.paging import paginate
from frontend.refreshing import render_refreshing
from frontend.requests import UserRequest, back, reporting_refusals

LISTED_SUGGESTIONS = 20
ACTIONS = {
    "retry": (inbox.retry, "{} will be tried again."),
    "dismiss": (inbox.dismiss, "{} dismissed. Nothing is deleted: see Dismissed."),
}


@requires(Capability.ANALYSE)
def index(request: UserRequest) -> HttpResponse:
    suggestions = merging.suggestions().select_related("event__line", "other")
    return _listing(request, dismissed=False, suggestions=list(suggestions[:LISTED_SUGGESTIONS]))


@requires(Capability.ANALYSE)
def dismissed(request: UserRequest) -> HttpResponse:
    return _listing(request, dismissed=True, suggestions=[])


def _listed(form: SearchForm, dismissed: bool) -> tuple[QuerySet[Record], QuerySet[StoredFile]]:
    records, files = inbox.records(), inbox.files()
    if dismissed:
        records = Record.objects.filter(state=Record.State.DISMISSED)
        files = StoredFile.objects.filter(state=StoredFile.State.DISMISSED)
    return (
        records.filter(form.matching("name", "station", "device", "cause")),
        files.filter(form.matching("name", "cause")).select_related("upload"),
    )


def _listing(
    request: UserRequest, dismissed: bool, suggestions: list[MergeSuggestion]
) -> HttpResponse:
    form = SearchForm(request.GET)
    piles = Piles(*_listed(form, dismissed))
    context = {
        "form": form,
        "page": paginate(request, piles),
        "dismissed": dismissed,
        "suggestions": suggestions,
    }
    # The minute keeps "5 min ago" true.
    shown = piles.summary, suggestions, f"{timezone.now():%H:%M}"
    return render_refreshing(request, "inbox/index.html", context, shown)


def _ticked(form: SelectionForm) -> list[Item]:
    """Return the items that were ticked singly, and those of the ticked piles as they were seen."""
    data = form.cleaned_data
    items = [*data["record"], *data["file"]]
    for listed, field in zip(
        _listed(form, data["dismissed"]), ("records_like", "files_like"), strict=True
    ):
        for newest in data[field]:
            items += alike(listed, newest.pk).filter(pk__lte=newest.pk)
    return list(dict.fromkeys(items))


@requires(Capability.ANALYSE)
@require_POST
def act(request: UserRequest) -> HttpResponse:
    form = SelectionForm(request.POST)
    if form.is_valid() and (items := _ticked(form)):
        service, outcome = ACTIONS[form.cleaned_data["action"]]
        done = 0
        for item in items:
            with reporting_refusals(request):
                service(item, request.user)
                done += 1
        if done:
            messages.success(request, outcome.format(f"{done} item{pluralize(done)}"))
    else:
        messages.error(request, "Tick at least one item that is still listed.")
    return back(request, reverse("inbox:index"))
