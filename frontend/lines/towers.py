"""A line's towers: the list, and editing one of them."""

from dataclasses import asdict, replace
from typing import cast

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from faultspan.accounts.access import requires
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.database import storable
from faultspan.errors import Conflict, Refused
from faultspan.grid.models import Line
from faultspan.grid.services import save_line
from frontend.lines.part_form import number, text
from frontend.paging import paginate
from frontend.units import current_units
from ingest.assets.line_file import line_from_dict, line_to_dict
from ingest.assets.line_keys import MAX_NOTES_LENGTH
from ingest.errors import InputError
from locators import line as locators

TOWERS_PER_PAGE = 100


class TowerForm(forms.Form):
    access_notes = forms.CharField(
        required=False,
        max_length=MAX_NOTES_LENGTH,
        help_text="Crews see these with their order: gates, tracks, landowners, hazards.",
        widget=forms.Textarea({"rows": 4, "autofocus": True}),
    )
    structure = text("Name", required=True)
    latitude = number("Latitude, °")
    longitude = number("Longitude, °")
    span = number("Span to the next", placeholder="optional")

    def __init__(self, request: HttpRequest, line: locators.Line, tower: locators.Tower) -> None:
        self.line, self.old, units = line, tower, current_units()
        span = tower.span_km and round(units.from_km(tower.span_km), 6)
        super().__init__(request.POST or None, initial={**asdict(tower), "span": span})
        self.fields["span"].label = f"Span to the next, {units.label}"

    def tower(self) -> locators.Tower | None:
        """Return the tower as the line file's parser reads it, or None with the errors added."""
        if not self.is_valid():
            return None
        values = dict(self.cleaned_data)
        span = values.pop("span")
        span_km = span and current_units().to_km(span)
        values["span_km"] = span_km if "span" in self.changed_data else self.old.span_km
        values["access_notes"] = values["access_notes"].replace("\r\n", "\n")
        data = line_to_dict(replace(self.line, towers=()))
        try:
            towers = [{**values, "section": self.old.section}]
            return line_from_dict({**data, "towers": towers}).towers[0]
        except InputError as error:
            key = (error.place or "").rpartition(".")[2].removesuffix("_km")
            self.add_error(key if key in self.fields else None, f"{error.cause.capitalize()}.")
            return None


@requires(Capability.VIEW)
def index(request: HttpRequest, pk: int) -> HttpResponse:
    line, search = get_object_or_404(Line.with_deleted, pk=pk), storable(request.GET.get("q", ""))
    towers = line.towers.select_related("section")
    if word := search.strip():
        towers = towers.filter(Q(structure__icontains=word) | Q(access_notes__icontains=word))
    page = paginate(request, towers, TOWERS_PER_PAGE)
    context = {"line": line, "tab": "towers", "page": page, "search": search}
    return render(request, "lines/towers.html", context)


@requires(Capability.EDIT_LINES)
def edit(request: HttpRequest, pk: int, revision: int, position: int, new: bool) -> HttpResponse:
    """Edit or remove the tower at ``position`` in that revision, or add one after it."""
    line = get_object_or_404(Line, pk=pk)
    seen = get_object_or_404(line.revisions, number=revision).to_physics()
    if position >= len(seen.towers):
        raise Http404
    old = seen.towers[position]
    form = TowerForm(request, seen, locators.Tower("", old.section) if new else old)
    removing = "remove" in request.POST and not new
    if (tower := form.tower()) or removing:
        kept = () if removing or tower is None else (old, tower) if new else (tower,)
        try:
            at = _replace(request, line, old, position, kept)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            done = f"Saved {kept[-1].structure}." if kept else f"Removed {old.structure}."
            messages.success(request, done)
            page = f"?page={at // TOWERS_PER_PAGE + 1}#tower-{at}"
            return redirect(reverse("lines:towers", args=[pk]) + page)
    context = {"line": line, "form": form, "tower": old, "new": new}
    return render(request, "lines/tower.html", context | {"place": [pk, revision, position]})


def _replace(
    request: HttpRequest,
    line: Line,
    old: locators.Tower,
    position: int,
    new: tuple[locators.Tower, ...],
) -> int:
    """Save the change on the latest revision, unless someone has changed this very tower."""
    latest = line.to_physics()
    matches = [index for index, tower in enumerate(latest.towers) if tower == old]
    if not matches or line.revision is None:
        raise Conflict(
            f"Someone changed {old.structure} while this page was open. "
            "Copy what you typed, and open the tower again from the list."
        )
    at = min(matches, key=lambda index: abs(index - position))
    towers = (*latest.towers[:at], *new, *latest.towers[at + 1 :])
    save_line(
        replace(latest, towers=towers),
        cast(User, request.user),
        line=line,
        based_on=line.revision.number,
    )
    return at
