"""Asking what a line's events teach, and deciding on the answer."""

from typing import cast

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.errors import Refused
from faultspan.grid.models import Line
from faultspan.learning import services
from faultspan.learning.models import Proposal
from frontend.learning import report

MOST_LISTED = 20
NOTE_LENGTH = 500


@requires(Capability.VIEW)
def proposals(request: HttpRequest, pk: int, proposal_id: int | None = None) -> HttpResponse:
    """Show one proposal, by default the newest, and list the others."""
    line = get_object_or_404(Line.with_deleted, pk=pk)
    rows = line.proposals.select_related("created_by", "decided_by")
    shown = rows.first() if proposal_id is None else get_object_or_404(rows, pk=proposal_id)
    context = {
        "line": line,
        "tab": "learning",
        "proposal": shown,
        "proposals": rows.defer("snapshot", "report")[:MOST_LISTED],
        "may_decide": cast(User, request.user).can(Capability.EDIT_LINES) and not line.deleted_at,
    }
    if shown and shown.report:
        comparisons = report.comparisons(shown.report)
        context |= {
            "estimates": report.estimates(shown.report),
            "comparisons": comparisons,
            "is_worse": any(comparison.is_worse for comparison in comparisons),
            "evidence": report.evidence(shown.report),
        }
    return render(request, "learning/proposals.html", context)


@require_POST
@requires(Capability.EDIT_LINES)
def learn(request: HttpRequest, pk: int) -> HttpResponse:
    services.request_proposal(get_object_or_404(Line, pk=pk), cast(User, request.user))
    return redirect("learning:proposals", pk)


@require_POST
@requires(Capability.EDIT_LINES)
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    try:
        line = services.accept(proposal, cast(User, request.user))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("learning:proposals", proposal.line_id)
    messages.success(request, f"The learnt values are saved as {line.revision}.")
    return redirect("lines:detail", line.pk)


@require_POST
@requires(Capability.EDIT_LINES)
def decline(request: HttpRequest, pk: int) -> HttpResponse:
    proposal, note = get_object_or_404(Proposal, pk=pk), request.POST.get("note", "")
    try:
        services.decline(proposal, cast(User, request.user), note[:NOTE_LENGTH])
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("learning:proposals", proposal.line_id)
