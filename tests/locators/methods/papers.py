from pathlib import Path

from ingest.assets.line_file import load_line
from locators.methods.estimates import estimate_all

EXAMPLES = Path(__file__).parents[3] / "examples" / "lines"
LOPES = load_line(EXAMPLES / "lopes-300km.yaml")
VOLOH = load_line(EXAMPLES / "voloh-double-circuit.yaml")


def distances_km(line, ends, fault_type, section="S1"):
    """Return each method's distances from S, keyed ``takagi S`` or ``clarke``."""
    estimates = estimate_all(line, ends, fault_type=fault_type, from_terminal="S", section=section)
    return {f"{e.name} {e.terminal or ''}".strip(): e.distance_km for e in estimates}
