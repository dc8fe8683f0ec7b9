"""A storm that crosses the demo's grid in a minute and a half."""

from datetime import timedelta
from typing import Literal

from faultspan.demo import grid
from faultspan.demo.faults import Incident


def _hit(
    line: str, structure: str, fault_type: str, reclose: Literal["none", "held", "failed"]
) -> Incident:
    return Incident(line, structure, fault_type, 3.0, timedelta(0), reclose)


#: Each fault, by its seconds from the storm's start.
HITS = {
    10: _hit(grid.WESTERN, "Y22", "AG", "held"),
    14: _hit(grid.WESTERN, "Y140", "CG", "held"),
    25: _hit(grid.WESTERN, "Y75", "BCG", "failed"),
    40: _hit(grid.FIRST_CIRCUIT, "D31", "BG", "held"),
    43: _hit(grid.FIRST_CIRCUIT, "D31", "BG", "none"),
    60: _hit(grid.MISFILED, "K120", "CA", "held"),
    72: _hit(grid.MISFILED, "K190", "AB", "held"),
    90: _hit(grid.ONE_ENDED, "P88", "CAG", "failed"),
}
