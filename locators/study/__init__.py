"""A fault simulator, and the sweeps that run the locators over it."""

from locators.study.scenario import Conditions, Fault
from locators.study.steady import ScenarioError, simulate
from locators.study.timeline import Timeline
from locators.study.waveforms import Recording, simulate_records
from locators.study.waves import WaveRecording, simulate_waves

__all__ = [
    "Conditions",
    "Fault",
    "Recording",
    "ScenarioError",
    "Timeline",
    "WaveRecording",
    "simulate",
    "simulate_records",
    "simulate_waves",
]
