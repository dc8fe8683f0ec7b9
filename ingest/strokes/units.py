"""From the units that a list uses to kiloamperes, kilometres and the 50 % ellipse."""

import math
import re

import numpy as np

from ingest.assets.units import length_unit
from locators.arrays import Floats
from locators.lightning.strokes import SECOND_NS, Integers

_KM = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "ft": 0.3048e-3, "kft": 0.3048}
#: With no unit stated, a median above these is in amperes or metres: strokes are of some tens of
#: kiloamperes, and placed to some hundreds of metres.
MOST_KA, MOST_KM = 500, 25
_STEPS_NS = (60 * SECOND_NS, *(SECOND_NS // 10**digits for digits in range(10)))


def in_ka(currents: Floats, heading: str) -> Floats:
    if re.search(r"\b(k ?a|kilo ?amp\w*)\b", heading):
        return currents
    in_amperes = re.search(r"\b(a|amps|amperes?)$", heading) or _median(currents) > MOST_KA
    return currents / 1000 if in_amperes else currents


def in_km(axes: Floats, heading: str, major_axes: Floats) -> Floats:
    """An axis of zero or less stands for one that is not known."""
    unit = length_unit(heading) or ("m" if _median(major_axes) > MOST_KM else "km")
    scale = _KM[unit]
    if stated := re.search(r"\b([1-9]\d) percent", heading):
        scale *= math.sqrt(math.log(0.5) / math.log(1 - int(stated[1]) / 100))
    return np.where(axes > 0, axes * scale, np.nan)


def time_step_s(time_ns: Integers) -> float:
    """Return the coarsest step that all the times fall on."""
    return next(step for step in _STEPS_NS if not (time_ns % step).any()) / SECOND_NS


def _median(values: Floats) -> float:
    given = abs(values[abs(values) > 0])
    return float(np.median(given)) if len(given) else 0.0
