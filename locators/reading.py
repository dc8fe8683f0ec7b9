"""One terminal's phasors with their error bars: what the signals hand to the fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from locators.arrays import Flags, Floats, Phasors, or_zero, sequence
from locators.record import PHASE_ROLES, EndPhasors

#: The order of the channels in every array of the signals and the fit.
CHANNELS = (*PHASE_ROLES, "parallel_3i0")
VOLTS, AMPS, PARALLEL = slice(0, 3), slice(3, 6), 6


@dataclass(frozen=True, eq=False)
class Reading:
    """Primary RMS phasors in ``CHANNELS`` order. NaN marks what was not measured or is left out.

    An error is the standard deviation of the real part, and of the imaginary part.
    """

    terminal: str
    before: Phasors
    before_error: Floats
    during: Phasors
    during_error: Floats
    #: The angle that would put these phasors on the first end's clock, if the clocks are trusted.
    trusted_turn_rad: float | None = None
    #: Where only sums of phases were recorded, such as VAB or 3I0: the projection onto what they
    #: show. The phases then hold the least values that give those sums.
    combinations: Floats | None = None

    @cached_property
    def is_own(self) -> Flags:
        """Whether each channel holds its own phase's true value."""
        measured = np.isfinite(self.during)
        if self.combinations is None:
            return measured
        return measured & np.isclose(np.diag(self.combinations), 1)

    @cached_property
    def has_prefault(self) -> bool:
        return bool(np.isfinite(self.before[:PARALLEL]).any())

    @cached_property
    def has_voltages(self) -> bool:
        return bool(self.is_own[VOLTS].all())

    @cached_property
    def has_currents(self) -> bool:
        return bool(self.is_own[AMPS].all())

    @property
    def is_complete(self) -> bool:
        return self.has_voltages and self.has_currents

    @cached_property
    def change(self) -> Phasors:
        """What the fault added; the whole value where there is no pre-fault."""
        return self.during - or_zero(self.before)

    def reference_volts(self) -> complex:
        """Return the positive-sequence voltage before the fault, or the nearest thing to it."""
        volts = (self.before if self.has_prefault else self.during)[VOLTS]
        present = np.isfinite(volts)
        return complex(sequence(or_zero(volts))[1] * 3 / max(present.sum(), 1))

    def scaled(self, factors: Phasors | complex) -> "Reading":
        return replace(self, before=self.before * factors, during=self.during * factors)

    def turned(self, angle_rad: float) -> "Reading":
        trusted = None if self.trusted_turn_rad is None else self.trusted_turn_rad - angle_rad
        return replace(self.scaled(np.exp(1j * angle_rad)), trusted_turn_rad=trusted)

    def reordered(self, order: list[int]) -> "Reading":
        combinations = self.combinations
        return replace(
            self,
            combinations=None if combinations is None else combinations[np.ix_(order, order)],
            before=self.before[order],
            before_error=self.before_error[order],
            during=self.during[order],
            during_error=self.during_error[order],
        )

    def without(self, channels: slice | int | list[int]) -> "Reading":
        keep = np.ones(len(CHANNELS), dtype=complex)
        keep[channels] = np.nan
        return self.scaled(keep)

    def to_phasors(self) -> EndPhasors:
        before, during = np.where(self.is_own, [self.before, self.during], np.nan)
        parallel = during[PARALLEL]
        return EndPhasors(
            v=during[VOLTS],
            i=during[AMPS],
            v_pre=before[VOLTS] if self.has_prefault else None,
            i_pre=before[AMPS] if self.has_prefault else None,
            parallel_3i0=complex(parallel) if np.isfinite(parallel) else None,
        )

    @classmethod
    def from_phasors(cls, terminal: str, end: EndPhasors, *, synchronised: bool) -> "Reading":
        missing = np.full(3, np.nan)
        parallel = np.nan if end.parallel_3i0 is None else end.parallel_3i0
        v_pre = missing if end.v_pre is None else end.v_pre
        i_pre = missing if end.i_pre is None else end.i_pre
        return cls(
            terminal,
            before=np.array([*v_pre, *i_pre, np.nan], dtype=complex),
            before_error=np.zeros(len(CHANNELS)),
            during=np.array([*end.v, *end.i, parallel], dtype=complex),
            during_error=np.zeros(len(CHANNELS)),
            trusted_turn_rad=0.0 if synchronised else None,
        )
