"""The one pattern of the pages for folders, streams, alert targets and webhook endpoints.

Each has a list that keeps itself fresh, and one form to add, change and delete. A source of records
also has a page of what it brought, and a destination a log of messages. An area's templates extend
those of the same name in ``templates/integrations/``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db.models import Model, QuerySet
from django.forms import ModelForm
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from faultspan.accounts.models import User
from faultspan.events.models import Event, StoredFile
from faultspan.integrations.outbox import TROUBLED
from frontend.paging import paginate
from frontend.requests import UserRequest, posted

RECENT_FILES = 20


@dataclass(frozen=True)
class Pages:
    #: The namespace of its routes, and the folder of its templates.
    area: str
    title: str
    #: What one of them is called.
    noun: str
    model: type[Model]
    form_class: type[ModelForm]
    #: What deleting one destroys and what it keeps, for the question that comes first.
    on_delete: str

    def url(self, view: str, *arguments: int) -> str:
        return reverse(f"{self.area}:{view}", args=arguments)

    @property
    def index_url(self) -> str:
        return self.url("index")

    @property
    def add_url(self) -> str:
        return self.url("add")

    def find(self, pk: int) -> Any:
        return get_object_or_404(self.model, pk=pk)

    def render(self, request: UserRequest, page: str, /, **context: Any) -> HttpResponse:
        return render(request, f"{self.area}/{page}.html", {"pages": self, **context})

    def edit(
        self,
        request: UserRequest,
        pk: int | None,
        save: Callable[[Any], HttpResponse],
        **initial: Any,
    ) -> HttpResponse:
        """Show the form, or give a valid one to ``save``. ``initial`` is for a new one."""
        item = None if pk is None else self.find(pk)
        name = str(item or f"New {self.noun}")  # Before the form writes what was typed into it.
        form = self.form_class(posted(request), instance=item, initial=None if item else initial)
        if form.is_valid():
            return save(form)
        delete_url = pk and self.url("delete", pk)
        return self.render(request, "edit", form=form, name=name, pk=pk, delete_url=delete_url)

    def delete(
        self, request: UserRequest, pk: int, service: Callable[[Any, User], None]
    ) -> HttpResponse:
        item = self.find(pk)
        service(item, request.user)
        messages.success(request, f"Deleted {item}.")
        return redirect(self.index_url)


def outcomes(files: QuerySet[StoredFile]) -> list[tuple[StoredFile, list[Event]]]:
    """Return a source's latest files, each with the events that it is part of."""
    return [
        (file, list(dict.fromkeys(record.event for record in file.records.all() if record.event)))
        for file in files.prefetch_related("records__event__line")[:RECENT_FILES]
    ]


def message_log(request: UserRequest, sent: QuerySet[Any]) -> dict[str, Any]:
    """Return what ``integrations/_log.html`` needs."""
    only_failures = "failures" in request.GET
    shown = sent.filter(TROUBLED) if only_failures else sent
    return {"page": paginate(request, shown), "only_failures": only_failures}
