"""The fault itself: which phases carry current, and that its paths are resistive."""

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.equations import Sheet
from locators.model.parameters import Priors
from locators.model.problem import CHANGE, Problem
from locators.signals.classify import faulted_phases

RESISTANCE_SIGMA_OHM = 200.0


class Fault:
    """Arcs from each faulted phase to a common point, and from there to ground."""

    def __init__(self, problem: Problem, fault_type: str | None, priors: Priors) -> None:
        self.problem, self.fault_type = problem, fault_type
        self.phases = faulted_phases(fault_type or "ABC")
        self.grounded_pair = len(self.phases) == 2 and (fault_type or "").endswith("G")
        self.current_paths = np.eye(3)[self.phases]
        #: Each row is a loop of phases whose voltage the resistances explain.
        self.loops = self.current_paths
        if len(self.phases) == 3:
            # Whether the star point is grounded cannot be told, so only differences are used.
            self.loops = np.array([[2, -1, -1], [0, np.sqrt(3), -np.sqrt(3)]]) / np.sqrt(6)
        elif len(self.phases) == 2 and not self.grounded_pair:
            self.loops = self.current_paths = self.current_paths[:1] - self.current_paths[1:]
        realism = problem.doubts.realism
        count = 0 if fault_type is None else 1 + self.grounded_pair
        self.ohms = priors.add("resistance", "fault resistance", [RESISTANCE_SIGMA_OHM] * count)
        self.reactance = priors.add("arc reactance", "fault resistance", 0.015 * realism)
        self.unequal = priors.add("unequal arcs", "fault resistance", [0.25 * realism] * 3)

    def cross(self, sheet: Sheet, wave: Phasors) -> Phasors:
        """Return the wave beyond the fault."""
        amps = sheet.take(len(self.current_paths), self.problem.change_amps) @ self.current_paths
        volts = wave[:, :, :3].sum(axis=1)
        sheet.seen["fault volts"], sheet.seen["fault amps"] = volts, amps
        if self.fault_type:
            start = sum(rows.shape[1] for rows in sheet.rows)
            self.rows = slice(start, start + len(self.loops))
            drop = self._drop_volts(sheet.values, sheet.values[:, self.ohms], amps)
            arc_volts = 0.002 * self.problem.doubts.realism * self.problem.phase_volts
            sheet.require(
                (volts - drop) @ self.loops.T, scale=self.problem.change_volts, error=arc_volts
            )
        beyond = wave.copy()
        first_current = wave.shape[2] // 2
        beyond[:, CHANGE, first_current : first_current + 3] -= amps
        return beyond

    def first_ohms(self, values: Floats, volts: Phasors, amps: Phasors) -> Floats:
        """Return the resistances that best explain a voltage and current at the fault."""
        each = np.eye(len(self.ohms))
        drops = self._drop_volts(values[None], each, amps[None]) @ self.loops.T
        wanted = self.loops @ volts
        columns = np.concatenate([drops.real, drops.imag], axis=1).T
        ohms = np.linalg.lstsq(columns, np.concatenate([wanted.real, wanted.imag]))[0]
        return np.clip(ohms, 0.01, 10 * RESISTANCE_SIGMA_OHM)

    def _drop_volts(self, values: Floats, ohms: Floats, amps: Phasors) -> Phasors:
        unequal = values[:, self.unequal][:, self.phases]
        share = np.zeros((len(values), 3))
        share[:, self.phases] = 1 + unequal - unequal.mean(axis=1, keepdims=True)
        drop = ohms[:, :1] * share * amps / (2 if len(self.phases) == 2 else 1)
        if self.grounded_pair:
            drop = drop + ohms[:, 1:] * amps.sum(axis=1, keepdims=True)
        return drop * (1 + 1j * values[:, self.reactance])
