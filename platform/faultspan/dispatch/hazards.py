"""What a new location can bring that people must hear of, though the place is the same."""

from faultspan.events.models import Location


def is_newly_down(previous: Location | None, location: Location) -> bool:
    """Say whether this is the first word that a conductor may be down."""
    was_down = previous and previous.result.get("conductor_down")
    return bool(location.result.get("conductor_down")) and not was_down
