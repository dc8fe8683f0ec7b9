"""Puts figures and maps in a page, as JSON that the scripts draw."""

import json
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from plotly.io.json import to_json_plotly

from frontend.basemap.tiles import tiles_for
from frontend.maps import Map
from frontend.units import current_units

register = template.Library()
SCRIPT_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}


def _in_script(text: str) -> SafeString:
    return mark_safe(text.translate(SCRIPT_ESCAPES))


@register.simple_tag
def figure(fig: Any, element_id: str, label: str = "", height: int = 320, link: str = "") -> str:
    """Figures with the same ``link`` zoom together along x."""
    return format_html(
        '<div id="{}" class="plot" data-figure data-link="{}" role="figure" aria-label="{}" '
        'style="height: {}px"><script type="application/json">{}</script></div>',
        element_id,
        link,
        label,
        height,
        _in_script(to_json_plotly(fig)),
    )


@register.simple_tag
def map_layer(layer: Map, map_id: str) -> str:
    """Data for a map elsewhere on the page, which is redrawn whenever htmx swaps this."""
    return format_html(
        '<script type="application/json" data-map-layer="{}">{}</script>',
        map_id,
        _in_script(json.dumps(layer.to_dict(), separators=(",", ":"))),
    )


@register.inclusion_tag("partials/map.html", name="map", takes_context=True)
def map_(
    context: template.Context, layer: Map, map_id: str, label: str = "Map", height: int | None = 420
) -> dict[str, Any]:
    return {
        "id": map_id,
        "label": label,
        "height": height,
        "layer": map_layer(layer, map_id),
        "units": current_units(),
        "tiles": tiles_for(getattr(context, "request", None)),
    }
