"""Simulated events, as imperfect instruments on free-running clocks would report them."""

from dataclasses import replace

import numpy as np

from locators.learning.evidence import Found, Observation
from locators.record import EndPhasors
from locators.study import Conditions, Fault, simulate


def misstated(line, *, z1=1.0, z0=1.0, b1=1.0):
    """Return the line with its data wrong by these factors."""
    sections = tuple(
        replace(
            section,
            z1_ohm_per_km=section.z1_ohm_per_km * z1,
            z0_ohm_per_km=section.z0_ohm_per_km * z0,
            b1_us_per_km=section.b1_us_per_km and section.b1_us_per_km * b1,
        )
        for section in line.sections
    )
    return replace(line, sections=sections)


class History:
    """Instruments keep their errors; load, sources, clocks and noise change with each event."""

    def __init__(self, line, seed=0, gains=None):
        self.line, self.random, self.count = line, np.random.default_rng(seed), 0
        self.gains = {
            (terminal.name, instrument): self._wobble(3, *spread)
            for terminal in line.terminals
            for instrument, spread in (("vt", (0.002, 0.002)), ("ct", (0.005, 0.004)))
        } | (gains or {})

    def confirmed(self, fault_type=None, ends=None):
        fault_type = fault_type or str(self.random.choice(["AG", "BG", "CG"]))
        section = self.line.sections[self.count % len(self.line.sections)]
        km = section.length_km * self.random.uniform(0.1, 0.9)
        fault = Fault(fault_type, km, section.name, *self.random.uniform(0.5, 8, 2))
        found = Found(section.name, km + self.random.normal(0, 0.1), fault_type)
        return self._observe(fault, ends, found=found)

    def through(self):
        bus = self.line.terminals[self.count % len(self.line.terminals)].name
        fault = Fault(str(self.random.choice(["AG", "BG", "CG", "BC"])), resistance_ohm=1, bus=bus)
        return self._observe(fault, None, through=True)

    def load(self):
        return self._observe(None, None)

    def _observe(self, fault, ends, **known):
        self.count += 1
        conditions = Conditions(
            load_angle_deg=self.random.uniform(-18, 18),
            source_scale={t.name: self._wobble((), 0.05, 0.02) for t in self.line.terminals},
        )
        exact = simulate(self.line, fault, conditions)
        measured = {name: self._measure(name, exact[name]) for name in ends or exact}
        return Observation(f"event {self.count}", measured, **known)

    def _measure(self, name, end):
        clock = np.exp(2j * np.pi * self.random.uniform())
        vt, ct = (clock * self.gains[name, instrument] for instrument in ("vt", "ct"))
        return EndPhasors(
            end.v * vt * self._wobble(3, 0.001, 0.001),
            end.i * ct * self._wobble(3, 0.001, 0.001),
            end.v_pre * vt * self._wobble(3, 0.0005, 0.0005),
            end.i_pre * ct * self._wobble(3, 0.0005, 0.0005),
            None if end.parallel_3i0 is None else complex(end.parallel_3i0 * clock),
        )

    def _wobble(self, shape, size, angle):
        return np.exp(self.random.normal(0, size, shape) + 1j * self.random.normal(0, angle, shape))
