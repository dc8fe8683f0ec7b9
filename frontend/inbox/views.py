"""The lists, and what can be done to several things at once."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.grouping import merging
from faultspan.events.models import Record, StoredFile
from faultspan.events.placing import inbox
from frontend.forms import SearchForm
from frontend.inbox.forms import SelectionForm
from frontend.paging import paginate
from frontend.requests import UserRequest, back, reporting_refusals

LISTED_SUGGESTIONS = 20
ACTIONS = {
    "retry": (inbox.retry, "{} will be tried again."),
    "dismiss": (inbox.dismiss, "{} dismissed. Nothing is deleted: see Dismissed."),
}


class Waiting:
    """Records, then files, as one list that can be paged."""

    def __init__(self, records: QuerySet[Record], files: QuerySet[StoredFile]) -> None:
        self.records, self.files = records.order_by("-pk"), files.order_by("-pk")
        self.record_count = records.count()

    def __len__(self) -> int:
        return self.record_count + self.files.count()

    def __getitem__(self, rows: slice) -> list[Record | StoredFile]:
        start, stop = (max(row - self.record_count, 0) for row in (rows.start, rows.stop))
        return [*self.records[rows], *self.files[start:stop]]


@requires(Capability.ANALYSE)
def index(request: UserRequest) -> HttpResponse:
    suggestions = merging.suggestions().select_related("event__line", "other")
    context = _listing(request, inbox.records(), inbox.files())
    context["suggestions"] = suggestions[:LISTED_SUGGESTIONS]
    return render(request, "inbox/index.html", context)


@requires(Capability.ANALYSE)
def dismissed(request: UserRequest) -> HttpResponse:
    records = Record.objects.filter(state=Record.State.DISMISSED)
    files = StoredFile.objects.filter(state=StoredFile.State.DISMISSED)
    context = _listing(request, records, files) | {"dismissed": True}
    return render(request, "inbox/index.html", context)


def _listing(
    request: UserRequest, records: QuerySet[Record], files: QuerySet[StoredFile]
) -> dict[str, object]:
    form = SearchForm(request.GET)
    waiting = Waiting(
        records.filter(form.matching("name", "station", "device", "cause")),
        files.filter(form.matching("name", "cause")).select_related("upload"),
    )
    return {"form": form, "page": paginate(request, waiting)}


@requires(Capability.ANALYSE)
@require_POST
def act(request: UserRequest) -> HttpResponse:
    form = SelectionForm(request.POST)
    if form.is_valid() and (items := [*form.cleaned_data["record"], *form.cleaned_data["file"]]):
        service, outcome = ACTIONS[form.cleaned_data["action"]]
        done = 0
        for item in items:
            with reporting_refusals(request):
                service(item, request.user)
                done += 1
        if done:
            messages.success(request, outcome.format(f"{done} item{pluralize(done)}"))
    else:
        messages.error(request, "Tick at least one item.")
    return back(request, reverse("inbox:index"))
