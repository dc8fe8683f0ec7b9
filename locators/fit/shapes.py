"""The unusual shapes of fault that are worth a fit: both circuits, and a parted conductor."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from locators.arrays import PHASES, faulted_phases
from locators.model.priors import suspects as priors
from locators.model.priors.channels import OPEN_PHASE_SHARE
from locators.model.problem import Hypothesis, OpenPhase, Problem, Suspect
from locators.reading import AMPS
from locators.signals.balance import is_closed
from locators.signals.open_phase import is_idle


def with_open_phase(problem: Problem, plain: Hypothesis, seen: OpenPhase) -> Iterator[Hypothesis]:
    """Yield each way for a phase that is surely open to lie: either side down, or neither."""
    readings = [reading for reading in problem.readings if reading.has_currents]
    idle = [is_idle(problem.line, r.during, r.before_error, seen.phase) for r in readings]
    if all(idle):
        suspect = Suspect("conductor_down", 0.0, open_phase=seen)
        yield replace(plain, fault_type=None, suspects=(suspect,))
    for suspect in _fallen(seen, 0.0):
        yield replace(plain, fault_type=PHASES[seen.phase] + "G", suspects=(suspect,))


def with_other_circuit(problem: Problem, plain: Hypothesis) -> Hypothesis | None:
    """Return the fault as joining both circuits, if a phase that loses no current collapsed.

    That takes every end's currents, and no capacitor or inverter to pull a voltage about.
    """
    line = problem.line
    odd_end = any(terminal.series_capacitor or terminal.inverter for terminal in line.terminals)
    if odd_end or not plain.fault_type or not is_closed(line, list(problem.readings)):
        return None
    healthy = [phase for phase in range(3) if phase not in faulted_phases(plain.fault_type)]
    collapsed = [
        abs(r.during[healthy]) < priors.COLLAPSED_VOLTS * abs(r.before[healthy])
        for r in problem.readings
        if r.has_voltages and r.has_prefault
    ]
    if len(collapsed) < 2 or not np.all(collapsed, axis=0).any():
        return None
    return replace(plain, suspects=(Suspect("other_circuit", 0.0),))


def unusual_shapes(problem: Problem, plain: Hypothesis, *, strained: bool) -> Iterator[Suspect]:
    """Yield the shapes to try when an ordinary fault fits badly, or the currents hint at one."""
    if plain.open_phase or plain.joins_other_circuit or not plain.fault_type:
        return
    phase, *more = faulted_phases(plain.fault_type)
    if not more and not problem.far_ends_opened:
        starved = any(
            abs(r.during[AMPS][phase]) < OPEN_PHASE_SHARE * abs(r.during[AMPS]).max()
            for r in problem.readings
        )
        if starved or strained:
            yield from _fallen(OpenPhase(phase, False), priors.BROKEN_CONDUCTOR_PENALTY)
    if strained:
        listed = any(section.mutuals for section in problem.line.sections)
        penalty = priors.OTHER_CIRCUIT_PENALTY + (0 if listed else priors.UNLISTED_CIRCUIT_PENALTY)
        yield Suspect("other_circuit", penalty)


def _fallen(open_phase: OpenPhase, penalty: float) -> Iterator[Suspect]:
    for fallen in (replace(open_phase, grounded_side=side) for side in ("near", "far")):
        yield Suspect("conductor_down", penalty, open_phase=fallen)
