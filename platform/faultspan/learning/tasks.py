from dataclasses import asdict, replace

from faultspan.grid.snapshots import to_snapshot
from faultspan.jobs.registry import Queue, job
from faultspan.learning.evidence import observations, wave_events
from faultspan.learning.models import Proposal
from locators.learning.validation import learn_and_check
from locators.learning.waves import learn_times

State = Proposal.State


def _give_up(cause: str, proposal_id: int) -> None:
    learning = Proposal.objects.filter(pk=proposal_id, state=State.LEARNING)
    learning.update(state=State.FAILED, note=cause)


@job(queue=Queue.BULK, attempts=2, time_limit_s=1800, on_give_up=_give_up)
def learn_line(proposal_id: int) -> None:
    """Fill in a proposal. The line itself is never touched."""
    learning = Proposal.objects.filter(pk=proposal_id, state=State.LEARNING)
    if (proposal := learning.first()) is None:
        return
    given = proposal.based_on.to_physics()
    seen = observations(proposal.line, given)
    lesson, checks = learn_and_check(given, seen)
    evidence = [
        {
            "label": each.label,
            "kind": "waves" if each.found and each.found.by_waves else each.kind,
            "terminals": list(each.ends),
            "left_out": lesson.left_out.get(each.label),
        }
        for each in seen
    ]
    timed = wave_events(proposal.line, given)
    times = learn_times(given, timed)
    evidence += [
        {
            "label": each.label,
            "kind": "timing",
            "terminals": [front.terminal for front in each.fronts],
            "left_out": times.left_out.get(each.label),
        }
        for each in timed
        if each.label in (*times.used, *times.left_out)
    ]
    learnt = times.applied_to(lesson.line)
    learning.update(
        state=State.NO_CHANGE if learnt == given else State.PROPOSED,
        snapshot=to_snapshot(replace(learnt, towers=())),
        report={
            "estimates": [asdict(e) | {"proposed": e.is_proposed} for e in lesson.estimates],
            "times": [asdict(e) | {"proposed": e.is_proposed} for e in times.estimates],
            "instruments": [asdict(e) | {"proposed": e.is_proposed} for e in lesson.instruments],
            "checks": [asdict(check) for check in checks],
            "evidence": evidence,
        },
    )
