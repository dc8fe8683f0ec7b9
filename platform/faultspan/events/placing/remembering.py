"""Keeping an inbox choice with the line, as one of its terminal's recorders."""

from dataclasses import replace
from math import remainder

from faultspan.accounts.models import User
from faultspan.events.models import Record
from faultspan.events.placing import twins
from faultspan.events.placing.claims import Claim
from faultspan.events.samples import recorder_for, with_choices, with_recorders
from faultspan.grid.models import Terminal
from faultspan.grid.services import save_line
from ingest.matching import name_key
from locators.line import Recorder
from locators.model.priors.grouping import ZONE_STEP_S
from locators.record import Record as Samples


def is_recognisable(record: Record, terminal: Terminal) -> bool:
    """Say whether the device's names can find its terminal next time."""
    if not (record.station.strip() or record.device.strip()):
        return False
    alike = twins.namesakes(record).filter(circuit=record.circuit)
    # Clocks that are hours apart still agree on the minute, give or take.
    return not any(
        twins.flows_oppose(record.load_mw, other.load_mw)
        and abs(remainder(_seconds_apart(record, other), ZONE_STEP_S)) < twins.MAX_GAP.seconds
        for other in alike.waiting()
        | alike.filter(state=Record.State.PLACED).exclude(terminal=terminal)
    )


def _seconds_apart(one: Record, other: Record) -> float:
    return (one.started_at - other.started_at).total_seconds()


def remember(
    record: Record, samples: Samples, claim: Claim, user: User | None, instead_of: Terminal | None
) -> None:
    if instead_of and instead_of != claim.terminal:
        _forget(samples, instead_of, user)
    line, end = claim.terminal.line, claim.terminal.name
    line.refresh_from_db()
    physics = line.to_physics()
    recorder = with_choices(recorder_for(samples, physics.terminal(end)), record.chosen)
    if (
        Record.objects.filter(fingerprint=record.fingerprint).values("circuit").distinct().count()
        > 1
    ):
        recorder = replace(
            recorder, channels=_first_current(claim.samples) | dict(recorder.channels)
        )
    others = tuple(r for r in physics.terminal(end).recorders if not _is_same(r, samples))
    save_line(
        with_recorders(physics, end, (*others, recorder)),
        user,
        f"Recorder at {end} chosen for {record.name}",
        line=line,
        based_on=line.revisions.count(),
        keep_remembered=False,
        remember=[(end, recorder.station, recorder.device)],
    )


def _forget(samples: Samples, terminal: Terminal, user: User | None) -> None:
    """Undo an earlier choice that the user is now correcting."""
    rows = terminal.recorders.filter(
        remembered=True, station=samples.station, device=samples.device
    )
    if rows.exists() and terminal.line.deleted_at is None:
        physics = terminal.line.to_physics()
        kept = [r for r in physics.terminal(terminal.name).recorders if not _is_same(r, samples)]
        changed = with_recorders(physics, terminal.name, tuple(kept))
        note = f"Recorder moved away from {terminal.name}"
        save_line(changed, user, note, line=terminal.line, keep_remembered=False)


def _first_current(samples: Samples) -> dict[str, str]:
    """Naming one current is what picks a circuit among several."""
    for role in ("ia", "i1"):
        if channel := samples.channel(role):
            unique = [other.name for other in samples.analog].count(channel.name) == 1
            return {role: channel.name if unique else f"#{samples.roles[role] + 1}"}
    return {}


def _is_same(recorder: Recorder, samples: Samples) -> bool:
    listed, given = (recorder.station, recorder.device), (samples.station, samples.device)
    return list(map(name_key, listed)) == list(map(name_key, given))
