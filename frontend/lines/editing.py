"""Creating and editing a line."""

from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.errors import Refused
from faultspan.events import services as events
from faultspan.grid import services
from faultspan.grid.models import Line, LineRevision
from frontend.lines import changes
from frontend.lines.diagram import one_line
from frontend.lines.draft import Draft, parse, unrounded, walk
from frontend.lines.part_form import PartForm
from frontend.units import current_units
from ingest.assets.plausibility import check_line
from ingest.assets.towers import read_towers
from ingest.errors import InputError
from locators import line as locators


class SaveForm(forms.Form):
    based_on = forms.IntegerField(required=False, max_value=2**31 - 1, widget=forms.HiddenInput)
    towers = forms.CharField(
        label="Paste a tower list",
        required=False,
        help_text="Rows from a spreadsheet or CSV file, with their headings, in route order.",
        widget=forms.Textarea(
            {
                "rows": 4,
                "class": "font-monospace",
                "placeholder": "structure,section,latitude,longitude",
            }
        ),
    )
    note = forms.CharField(label="Reason for the change", required=False, max_length=500)


@dataclass
class Review:
    """What the user must see before a valid line is saved."""

    line: locators.Line
    doubts: list[str]
    #: What others saved while this editor was open, and the revision that they reached.
    overtaken: list[changes.Change] = field(default_factory=list)
    latest: LineRevision | None = None

    @property
    def digest(self) -> str:
        """Comes back with “Save anyway”, which so covers only what was shown."""
        number = self.latest.number if self.latest and self.overtaken else None
        return sha256(repr((self.doubts, number)).encode()).hexdigest()[:16]


@requires(Capability.EDIT_LINES)
def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    row = None if pk is None else get_object_or_404(Line, pk=pk)
    if request.method != "POST":
        based_on = row.revision.number if row and row.revision else None
        draft = _first_draft(row)
        return _page(request, row, draft, draft.form(), SaveForm(initial={"based_on": based_on}))
    draft, saving = Draft.posted(request.POST), SaveForm(request.POST)
    if "add" in request.POST or "remove" in request.POST:
        draft.remove(request.POST.get("remove", ""))
        added = draft.add(request.POST["add"]) if "add" in request.POST else None
        return _page(request, row, draft, _focused(draft.form(), added), saving)
    draft.join_up()
    form = draft.form(bound=True)
    review = _review(row, draft, form, saving)
    if review and "check" not in request.POST and _is_agreed(review, request):
        try:
            return _save(request, row, review, saving.cleaned_data["note"])
        except Refused as refusal:
            form.add_error(None, str(refusal))
    _focus_first_error(form, saving)
    return _page(request, row, draft, form, saving, review)


@require_POST
@requires(Capability.EDIT_LINES)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk)
    services.delete_line(line, cast(User, request.user))
    messages.success(request, f"Deleted {line.name}. Its events are kept.")
    return redirect("lines:index")


@require_POST
@requires(Capability.ANALYSE)
def rerun(request: HttpRequest, pk: int) -> HttpResponse:
    count = events.rerun_line(get_object_or_404(Line, pk=pk), cast(User, request.user))
    messages.success(request, f"Locating {count} event{pluralize(count)} again.")
    return redirect("lines:detail", pk)


def _first_draft(row: Line | None) -> Draft:
    if row:
        return Draft.of(row.to_physics(), current_units())
    usual_hz = Line.objects.values_list("frequency_hz", flat=True).first()
    return Draft.blank(current_units(), usual_hz)


def _focused(form: PartForm, address: str | None) -> PartForm:
    for part in walk(form):
        if part.address == address:
            part.visible_fields()[0].field.widget.attrs["autofocus"] = True
    return form


def _focus_first_error(form: PartForm, saving: SaveForm) -> None:
    for bound in (bound for part in (*walk(form), saving) for bound in part if bound.errors):
        bound.field.widget.attrs["autofocus"] = True
        break


def _doubts(line: locators.Line) -> list[str]:
    used = {terminal.name for terminal in line.terminals} | {tap.node for tap in line.taps}
    loose = [node for node in line.nodes if len(line.sections_at(node)) == 1 and node not in used]
    return [
        *check_line(line),
        *(f"the line ends at {node}, which is neither a terminal nor a tap" for node in loose),
    ]


def _review(row: Line | None, draft: Draft, form: PartForm, saving: SaveForm) -> Review | None:
    line = parse(form)
    if not saving.is_valid() or line is None:
        return None
    review = Review(line, [])
    if row:
        base = get_object_or_404(row.revisions, number=saving.cleaned_data["based_on"])
        review = _review_of_edit(row, base.to_physics(), draft, line)
    if pasted := saving.cleaned_data["towers"]:
        try:
            towers = read_towers(pasted.encode(), "towers.csv", review.line)
        except InputError as error:
            saving.add_error("towers", f"{error.place or 'This list'}: {error.cause}")
            return None
        review.doubts = _replacing(review.line.towers)
        review.line = replace(review.line, towers=towers)
    known = _doubts(row.to_physics()) if row else []
    review.doubts += [doubt for doubt in _doubts(review.line) if doubt not in known]
    return review


def _review_of_edit(row: Line, base: locators.Line, draft: Draft, line: locators.Line) -> Review:
    """The towers come from the latest revision, so an access note saved meanwhile is kept."""
    latest, names = row.to_physics(), draft.renames("sections")
    towers = (replace(t, section=names[t.section]) for t in latest.towers if t.section in names)
    line = replace(unrounded(line, base, draft), towers=tuple(towers))
    doubts = []
    for old in latest.sections:
        own = [tower.structure for tower in latest.towers if tower.section == old.name]
        new = line.section(names[old.name]) if old.name in names else None
        if own and new is None:
            doubts.append(f"the {len(own)} towers of section {old.name} are removed with it")
        elif own and new and (new.from_node == old.to_node or new.to_node == old.from_node):
            doubts.append(f"section {new.name} is turned round: {own[0]} is now at {new.from_node}")
    overtaken = changes.between(replace(base, towers=()), replace(latest, towers=()))
    return Review(line, doubts, overtaken, row.revision)


def _replacing(towers: tuple[locators.Tower, ...]) -> list[str]:
    message = f"the pasted list replaces the {len(towers)} towers there are, and their access notes"
    return [message] if towers else []


def _is_agreed(review: Review, request: HttpRequest) -> bool:
    return not (review.doubts or review.overtaken) or request.POST.get("agreed") == review.digest


def _save(request: HttpRequest, row: Line | None, review: Review, note: str) -> HttpResponse:
    latest = review.latest
    if row is None and Line.objects.filter(name__iexact=review.line.name).exists():
        raise Refused(f"There is already a line named {review.line.name}.")
    saved = services.save_line(
        review.line,
        cast(User, request.user),
        note,
        line=row,
        # No line has a revision 0, so a new one cannot replace a namesake made this instant.
        based_on=latest.number if latest else 0,
        keep_remembered=False,
    )
    unchanged = latest is not None and saved.revision_id == latest.pk
    messages.success(request, "Nothing was changed." if unchanged else f"Saved {saved.name}.")
    return redirect("lines:detail", saved.pk)


def _page(
    request: HttpRequest,
    row: Line | None,
    draft: Draft,
    form: PartForm,
    saving: SaveForm,
    review: Review | None = None,
) -> HttpResponse:
    context = {
        "line": row,
        "units": draft.units,
        "form": form,
        "saving": saving,
        "invalid": bool(saving.errors) or any(part.errors for part in walk(form)),
        "review": review,
        "diagram": one_line(review.line) if review else None,
    }
    return render(request, "lines/edit.html", context)
