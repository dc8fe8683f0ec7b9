"""Asking for a proposal, and deciding on it."""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock, storable
from faultspan.errors import Conflict
from faultspan.grid.models import Line
from faultspan.grid.services import save_line
from faultspan.grid.snapshots import from_snapshot
from faultspan.learning.models import Proposal
from faultspan.learning.tasks import learn_line

State = Proposal.State


@transaction.atomic
def request_proposal(line: Line, user: User) -> Proposal:
    """Start learning from the line's events, unless that is already under way."""
    lock(f"learning {line.pk}")
    latest = line.revisions.defer("snapshot").latest("number")
    if running := line.proposals.filter(state=State.LEARNING, based_on=latest).first():
        return running
    line.proposals.filter(state__in=[State.LEARNING, State.PROPOSED]).update(state=State.SUPERSEDED)
    proposal = line.proposals.create(based_on=latest, created_by=user)
    audit.record(user, "proposal.requested", line, proposal=proposal.pk)
    learn_line.enqueue(proposal_id=proposal.pk)
    return proposal


@transaction.atomic
def accept(proposal: Proposal, user: User) -> Line:
    """Save the proposal as the line's next revision. Refuse if the line has changed since."""
    _decide(proposal, State.ACCEPTED, user)
    base = proposal.based_on
    learnt = replace(from_snapshot(proposal.snapshot), towers=base.to_physics().towers)
    note = f"Accepted proposal {proposal.pk}, learnt from the line's events"
    return save_line(learnt, user, note, line=proposal.line, based_on=base.number)


@transaction.atomic
def decline(proposal: Proposal, user: User, note: str = "") -> None:
    _decide(proposal, State.DECLINED, user, storable(note))


def _decide(proposal: Proposal, state: str, user: User, note: str = "") -> None:
    waiting = Proposal.objects.filter(pk=proposal.pk, state=State.PROPOSED)
    if not waiting.update(state=state, decided_by=user, decided_at=timezone.now(), note=note):
        raise Conflict(f"Proposal {proposal.pk} is not awaiting a decision.")
    audit.record(user, f"proposal.{state}", proposal.line, proposal=proposal.pk)
