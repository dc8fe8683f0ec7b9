"""One observation on the fit's own model, with its parameters split into lasting and passing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from locators.arrays import Floats
from locators.fit.solve import solve_cold
from locators.from_readings import problem_of
from locators.learning.evidence import Observation
from locators.line import Line
from locators.model.network import Network
from locators.model.parameters import FIXED, Name
from locators.model.priors import learning as priors
from locators.model.problem import Hypothesis, Problem
from locators.model.residuals import residuals
from locators.model.rotation import in_abc_rotation
from locators.reading import Reading
from locators.record import EndPhasors
from locators.signals.balance import on_one_clock
from locators.signals.classify import mirrored
from locators.signals.remote_opening import far_ends_opened
from locators.signals.wiring import MIRRORED

#: A lasting parameter: its name, and its place among that name's.
Key = tuple[Name, int]
#: What would only trade against the line's impedance is taken as the line file has it: a single
#: section's errors, a series capacitor under load, and the twin's positive-sequence coupling.
AS_STATED: tuple[Name, ...] = (("section",), ("capacitor",), ("z1m",))


@dataclass(frozen=True, eq=False)
class Linearised:
    """An event's residuals, and their slopes per deviation of each kind of parameter."""

    residuals: Floats
    by_lasting: Floats
    by_own: Floats


class EventModel:
    """Each parameter is its prior's mean, plus a lasting part, plus a part of this event's own."""

    def __init__(self, line: Line, observation: Observation) -> None:
        self.observation, self.network = observation, _network(line, observation)
        network, parameters = self.network, self.network.parameters
        self.columns = _lasting_columns(network)
        for name in AS_STATED:
            for indices in parameters.under(name):
                network.sigma[indices] = FIXED
        for indices in parameters.under(("uneven",)):
            network.sigma[indices] *= priors.UNEVEN_SHARE
        self.own_sigma = network.sigma.copy()
        self.own_sigma[list(self.columns.values())] = 0
        for impedance, sigmas in (("z1", priors.EVENT_Z1_SIGMA), ("z0", priors.EVENT_Z0_SIGMA)):
            for indices in parameters.under((impedance,)):
                self.own_sigma[indices] = sigmas
        self.weights = network.weights(network.problem.deviations.phasor_floor)
        self.degrees_of_freedom = max(network.spare_rows, 1)
        self.start = self._start()

    def _start(self) -> Floats:
        """Return the event's own parameters as a fit of it alone finds them, in deviations."""
        network = self.network
        if not self.observation.found:
            return np.zeros(len(network.mean))
        moved = solve_cold(network, network.mean[network.position]).values - network.mean
        passing = self.own_sigma == network.sigma
        return np.where(passing, moved / network.sigma, 0.0)

    def linearise(self, sigmas: Mapping[Key, float], lasting: Floats, own: Floats) -> Linearised:
        """``lasting`` and ``own`` are in deviations; ``sigmas`` gives the order of ``lasting``."""
        network = self.network
        spread = np.zeros((len(own), len(lasting)))
        for place, (key, sigma) in enumerate(sigmas.items()):
            if key in self.columns:
                spread[self.columns[key], place] = sigma
        values = network.mean + spread @ lasting + self.own_sigma * own
        left = residuals(network, values, self.weights)
        slopes = left.slopes / network.sigma
        return Linearised(left.values, slopes @ spread, slopes * self.own_sigma)


def lasting_sigmas(line: Line, events: list[EventModel]) -> dict[Key, float]:
    """Return the fit's prior for each lasting parameter, of the line itself and of these events."""
    nothing = EndPhasors(*np.zeros((4, 3), dtype=complex))
    idle = Observation("no event", {terminal.name: nothing for terminal in line.terminals})
    sigmas: dict[Key, float] = {}
    for network in (_network(line, idle), *(event.network for event in events)):
        for key, index in _lasting_columns(network).items():
            sigmas.setdefault(key, float(network.sigma[index]))
    return sigmas


def _lasting_columns(network: Network) -> dict[Key, int]:
    parameters = network.parameters
    return {
        (name, place): int(index)
        for name in parameters.lasting
        for place, index in enumerate(parameters.by_name[name])
    }


def _network(line: Line, observation: Observation) -> Network:
    problem, found = _problem(line, observation), observation.found
    if not found:
        return Network(problem, Hypothesis(None, None))
    section = problem.line.section(found.section)
    fault_type = mirrored(found.fault_type) if line.rotation == "ACB" else found.fault_type
    network = Network(problem, Hypothesis(section, fault_type))
    network.mean[network.position] = found.section_km / section.length_km
    network.sigma[network.position] = max(found.sigma_km / section.length_km, FIXED)
    return network


def _problem(line: Line, observation: Observation) -> Problem:
    readings = [
        Reading.from_phasors(t.name, observation.ends[t.name], synchronised=False)
        for t in line.terminals
        if t.name in observation.ends
    ]
    if observation.kind == "load":
        readings = [replace(reading, during=reading.before) for reading in readings]
    elif not observation.has_load:
        readings = [replace(reading, before=reading.before * np.nan) for reading in readings]
    if line.rotation == "ACB":
        line, readings = in_abc_rotation(line), [r.reordered(MIRRORED) for r in readings]
    opened = far_ends_opened(line, readings, [])
    return problem_of(line, on_one_clock(line, readings), line.frequency_hz, far_ends_opened=opened)
