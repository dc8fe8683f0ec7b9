"""Load that nobody measured: at a tap, or behind an end with no source."""

import numpy as np

from locators.arrays import FROM_SEQUENCE, Floats, Phasors, sequence
from locators.line import Tap
from locators.model.parameters import Parameters, complex_at
from locators.model.priors import ends as priors
from locators.model.problem import BEFORE, CHANGE, Problem


class Load:
    """I = Y·V in each sequence, with an admittance [S] that may change when the voltage does.

    Equation 7 of docs/fit.md. Only a grounded winding passes zero sequence.
    """

    def __init__(self, problem: Problem, tap: Tap, parameters: Parameters) -> None:
        self.siemens = tap.rating_mva / problem.line.nominal_kv**2
        add, node, origin = parameters.add, tap.node, "tapped load"
        always, if_real = priors.TAP_RESPONSE_SIGMAS
        response_sigma = always + if_real * problem.deviations.unstated_scale
        self.loading = add(("load", node), origin, priors.TAP_LOADING_SIGMA, priors.TAP_LOADING)
        self.response = add(("load response", node), origin, [response_sigma] * 4)
        self.grounding_pu = -1j / priors.TAP_LEAKAGE_PU if tap.winding == "grounded_wye" else 0
        self.grounding = add(("grounding", node), origin, priors.TAP_LEAKAGE_SIGMA)

    def amps(self, values: Floats, volts: Phasors) -> Phasors:
        per_unit = np.empty((len(values), 2, 3), dtype=complex)
        per_unit[:, :, 0] = self.grounding_pu * np.exp(complex_at(values, self.grounding))
        per_unit[:, :, 1:] = complex_at(values, self.loading)[:, None]
        per_unit[:, CHANGE, 1:] += complex_at(values, self.response) * per_unit[:, BEFORE, 1:]
        return (sequence(volts) * per_unit * self.siemens) @ FROM_SEQUENCE.T
