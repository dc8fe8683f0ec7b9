from dataclasses import replace

import numpy as np
import pytest

from faultspan.accounts.models import AuditEntry
from faultspan.errors import Refused
from faultspan.grid.services import save_line
from faultspan.jobs.models import Job
from faultspan.jobs.registry import Queue
from faultspan.learning import services
from faultspan.learning.models import Proposal
from tests.faultspan.learning.faults import TRUE_LINE, confirm_faults, misfiled_line, store
from tests.locators.learning.history import History


@pytest.fixture
def proposal(engineer, run_jobs):
    line = misfiled_line()
    confirm_faults(line)
    proposal = services.request_proposal(line, engineer)
    run_jobs()
    return Proposal.objects.get(pk=proposal.pk)


def test_a_proposal_changes_nothing_until_it_is_accepted_once(proposal, engineer):
    given = proposal.line.to_physics()
    assert (proposal.state, proposal.line.revision.number) == ("proposed", 1)
    assert len(proposal.report["checks"]) == 6

    line = services.accept(proposal, engineer)

    assert (line.revision.number, line.revision.created_by) == (2, engineer)
    assert line.to_physics().sections[0].z0_ohm_per_km.imag == pytest.approx(1.31, rel=0.04)
    assert replace(line.to_physics(), sections=given.sections) == given
    assert {event.location.line_revision.number for event in line.events.all()} == {1}
    assert AuditEntry.objects.filter(action="proposal.accepted", user=engineer).exists()
    with pytest.raises(Refused, match="not awaiting"):
        services.accept(proposal, engineer)


def test_it_is_refused_if_the_line_has_changed_but_can_still_be_declined(proposal, engineer):
    line = save_line(replace(proposal.line.to_physics(), nominal_kv=220), engineer)
    with pytest.raises(Refused, match="in the meantime"):
        services.accept(proposal, engineer)

    services.decline(proposal, engineer, "Out of date")

    proposal.refresh_from_db()
    assert (proposal.state, proposal.note) == ("declined", "Out of date")
    assert line.revisions.count() == 2


def test_asking_twice_queues_one_bulk_job(line, engineer):
    first, second = (services.request_proposal(line, engineer) for _ in range(2))
    assert first == second
    assert Job.objects.filter(queue=Queue.BULK).count() == 1


def test_a_newer_proposal_replaces_one_that_waits(line, engineer):
    old = line.proposals.create(based_on=line.revision, state=Proposal.State.PROPOSED)
    services.request_proposal(line, engineer)
    old.refresh_from_db()
    assert old.state == Proposal.State.SUPERSEDED


def test_events_without_phasors_give_nothing_to_propose(event, engineer, run_jobs):
    proposal = services.request_proposal(event.line, engineer)
    run_jobs()
    proposal.refresh_from_db()
    assert (proposal.state, proposal.report["evidence"]) == (Proposal.State.NO_CHANGE, [])


def test_an_accepted_proposal_carries_the_instruments_errors(line, engineer, run_jobs):
    exact = np.ones(3)
    gains = {(name, kind): exact for name in ("ALDER", "BIRCH") for kind in ("vt", "ct")}
    history = History(TRUE_LINE, gains=gains | {("BIRCH", "ct"): exact * 1.02})
    for seen in (history.through(), history.through(), history.load()):
        store(line, seen)
    proposal = services.request_proposal(line, engineer)
    run_jobs()

    alder, birch = (
        services.accept(Proposal.objects.get(pk=proposal.pk), engineer).to_physics().terminals
    )

    assert birch.ct_error.ratio_percent - alder.ct_error.ratio_percent == pytest.approx(2, abs=0.3)
