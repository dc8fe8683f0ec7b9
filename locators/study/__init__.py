"""A fault simulator, and the sweeps that run the locators over it."""

from locators.study.scenario import Conditions, Fault
from locators.study.steady import ScenarioError, simulate
from locators.study.timeline import Timeline
from locators.study.waveforms import Recording, simulate_records

__all__ = [
    "Conditions",
    "Fault",
    "Recording",
    "ScenarioError",
    "Timeline",
    "simulate",
    "simulate_records",
]
