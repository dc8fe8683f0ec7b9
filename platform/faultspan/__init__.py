"""faultspan's public Python API: the names in ``__all__``, described in docs/python.md.

Everything else in this package, and in ``locators``, ``ingest`` and ``frontend``, may change.
The names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from faultspan.offline import inspect_files, load_line, locate_files
    from ingest.errors import InputError
    from locators.locate import locate_phasors
    from locators.record import EndPhasors
    from locators.result import Result

__all__ = [
    "EndPhasors",
    "InputError",
    "Result",
    "inspect_files",
    "load_line",
    "locate_files",
    "locate_phasors",
]
_HOMES = {
    "EndPhasors": "locators.record",
    "InputError": "ingest.errors",
    "Result": "locators.result",
    "locate_phasors": "locators.locate",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'faultspan' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "faultspan.offline")), name)
