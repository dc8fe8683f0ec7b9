"""Which records show the same fault. Time only proposes; content decides.

``signatures`` reads what is needed from a record, once. ``group`` then works on those alone, and
its answer does not depend on their order.
"""

from locators.grouping.events import Group, Grouping, group
from locators.grouping.excerpts import excerpt, signatures
from locators.grouping.odds import clock_odds, waveform_odds
from locators.grouping.shots import Shot, shots_of_event
from locators.grouping.sighting import Sighting
from locators.grouping.signature import Signature, read_signature

__all__ = [
    "Group",
    "Grouping",
    "Shot",
    "Sighting",
    "Signature",
    "clock_odds",
    "excerpt",
    "group",
    "read_signature",
    "shots_of_event",
    "signatures",
    "waveform_odds",
]
