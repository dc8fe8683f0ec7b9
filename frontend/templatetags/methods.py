"""The published methods' card on the event page."""

from math import isfinite
from typing import Any

from django import template

from faultspan.events.models import Location
from frontend.methods.axis import comparison
from frontend.methods.stored import StoredFault

register = template.Library()


@register.simple_tag
def methods_of(location: Location) -> dict[str, Any] | None:
    if (fault := StoredFault.of(location)) is None:
        return None
    review = fault.review
    types = {f"Sequence currents at {name}": x for name, x in review.types_by_sequence().items()}
    if by_differential := review.type_by_differential():
        types["Differential currents"] = by_differential
    return comparison(location.result, review) | {
        "caveats": list(review.caveats()),
        "types": {label: fault.renamed(fault_type) for label, fault_type in types.items()},
        "resistances_ohm": [ohm for ohm in review.resistances_ohm() or () if isfinite(ohm)],
    }
