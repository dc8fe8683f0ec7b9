"""Which records show the same fault. Time only proposes; content decides.

``signatures`` reads what is needed from a record, once. ``group`` then works on those alone, and
its answer does not depend on their order.
"""

from locators.grouping.events import Group, Grouping, as_one_event, group
from locators.grouping.excerpts import excerpt, signatures
from locators.grouping.odds import clock_odds, may_be_one_shot, waveform_odds
from locators.grouping.shots import Shot
from locators.grouping.sighting import Sighting
from locators.grouping.signature import Signature, read_signature

__all__ = [
    "Group",
    "Grouping",
    "Shot",
    "Sighting",
    "Signature",
    "as_one_event",
    "clock_odds",
    "excerpt",
    "group",
    "may_be_one_shot",
    "read_signature",
    "signatures",
    "waveform_odds",
]
