"""faultspan's public Python API: the names in ``__all__``, described in docs/python.md.

The names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from faultspan.offline import inspect_files, load_line, locate_files
    from ingest.assets.line_file import line_from_dict, line_to_dict
    from ingest.errors import InputError
    from locators.learning.evidence import Found, Observation
    from locators.learning.validation import learn_and_check
    from locators.locate import locate_phasors
    from locators.record import EndPhasors
    from locators.result import Result
    from locators.study import (
        Conditions,
        Fault,
        Recording,
        ScenarioError,
        Timeline,
        WaveRecording,
        simulate,
        simulate_records,
        simulate_waves,
    )

__all__ = [
    "Conditions",
    "EndPhasors",
    "Fault",
    "Found",
    "InputError",
    "Observation",
    "Recording",
    "Result",
    "ScenarioError",
    "Timeline",
    "WaveRecording",
    "inspect_files",
    "learn_and_check",
    "line_from_dict",
    "line_to_dict",
    "load_line",
    "locate_files",
    "locate_phasors",
    "simulate",
    "simulate_records",
    "simulate_waves",
]
_HOMES = {
    "faultspan.offline": ("inspect_files", "load_line", "locate_files"),
    "ingest.assets.line_file": ("line_from_dict", "line_to_dict"),
    "ingest.errors": ("InputError",),
    "locators.learning.evidence": ("Found", "Observation"),
    "locators.learning.validation": ("learn_and_check",),
    "locators.locate": ("locate_phasors",),
    "locators.record": ("EndPhasors",),
    "locators.result": ("Result",),
    "locators.study": (
        *("Conditions", "Fault", "Recording", "ScenarioError", "Timeline", "WaveRecording"),
        *("simulate", "simulate_records", "simulate_waves"),
    ),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'faultspan' has no attribute {name!r}")
