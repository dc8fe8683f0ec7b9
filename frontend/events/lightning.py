"""An event's lightning, on its map."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from faultspan.events.models import Event
from faultspan.lightning.nearby import kept_for
from frontend.figures import MUTED, SERIES
from frontend.maps import Map, Place
from locators.lightning.ellipses import KM_PER_DEGREE
from locators.lightning.strokes import SECOND_NS, iso_time, to_ns

STROKE_COLOUR = SERIES[3]
HALF_A_MINUTE_NS = 30 * SECOND_NS
MOST_OTHERS = 500
#: Those nearest in time say when they were. More labels would crowd out the towers' names.
MOST_LABELLED = 12


def add_lightning(drawn: Map, event: Event, result: Mapping[str, Any], key: str) -> None:
    """Add the stroke that is taken for the cause, its ellipse, and the others of that minute."""
    if not (search := result.get("lightning_search")):
        return
    cause = result["lightning"]
    if strokes := kept_for(event):
        apart_ns = strokes.time_ns - to_ns(datetime.fromisoformat(search["inception"]))
        nearest = np.argsort(abs(apart_ns))[:MOST_OTHERS]
        others = [
            Place(strokes.latitude[n], strokes.longitude[n], f"{apart_ns[n] / SECOND_NS:+.1f} s")
            for n in nearest[abs(apart_ns[nearest]) <= HALF_A_MINUTE_NS]
            if not cause or iso_time(strokes.time_ns[n]) != cause["time"]
        ]
        others[MOST_LABELLED:] = [place._replace(label="") for place in others[MOST_LABELLED:]]
        drawn.add_dots(others, colour=MUTED, size=9, legend="Other strokes that minute")
    if cause:
        current = "" if cause["current_ka"] is None else f", {cause['current_ka']:.0f} kA"
        place = Place(cause["latitude"], cause["longitude"], f"Stroke{current}")
        drawn.add_dots([place], colour=STROKE_COLOUR, size=13, legend="Stroke")
        outline = _outline(place, cause["ellipse"]) if cause["ellipse"] else []
        drawn.add_path(outline, colour=STROKE_COLOUR, width=2, key=key, legend="50 % ellipse")


def _outline(centre: Place, ellipse: Mapping[str, Any]) -> list[tuple[float, float]]:
    major_km, minor_km = ellipse["semi_major_km"], ellipse["semi_minor_km"]
    if minor_km is None or ellipse["angle_deg"] is None:
        minor_km = major_km
    turn = np.linspace(0, 2 * np.pi, 49)
    # North is real and east imaginary, so that a positive angle turns clockwise.
    ring_km = major_km * np.cos(turn) + 1j * minor_km * np.sin(turn)
    ring = ring_km * np.exp(1j * np.radians(ellipse["angle_deg"] or 0)) / KM_PER_DEGREE
    east = ring.imag / np.cos(np.radians(centre.latitude))
    return list(zip(centre.latitude + ring.real, centre.longitude + east, strict=True))
