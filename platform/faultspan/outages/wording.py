"""What to tell someone whose line is out with no place to send a crew to."""

from faultspan.events.models import Event
from faultspan.grid.models import Line


def what_would_help(line: Line, event: Event | None) -> str:
    """Name what could still locate the fault. There is nothing to say once it is located."""
    if event and event.status == Event.Status.LOCATED:
        return ""
    recorded = set(event.records.values_list("terminal", flat=True)) if event else set()
    missing = [end.name for end in line.terminals.all() if end.pk not in recorded]
    if not missing:
        return "Every end's record is in. Another device's, or a relay's distance, would help."
    records = f"the record{'s' if missing[1:] else ''} from {' and '.join(missing)}"
    need = f"It would help to have {records}, or a relay's own distance."
    return need if recorded else f"No record of a fault has arrived. {need}"
