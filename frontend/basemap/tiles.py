"""What a map needs to draw the background."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from faultspan.basemap.models import OSM_CREDIT, OSM_LICENCE, Background


def tiles_for(request: HttpRequest | None) -> dict[str, Any] | None:
    """Describe the tiles, and note their server for ``TileServerMiddleware``."""
    background = Background.current()
    if background.kind == Background.Kind.NONE:
        return None
    if request:
        vars(request)["tile_origin"] = background.outside_origin
    own = reverse("basemap:tile", args=[0, 0, 0]).replace("/0/0/0/", "/{z}/{x}/{y}/")
    is_osm = background.kind == Background.Kind.OSM
    return {
        # The time keeps a browser from showing another file's tiles from its cache.
        "url": background.outside_url or f"{own}?{background.chosen_at.timestamp():.0f}",
        "zooms": f"{background.min_zoom} {background.max_zoom}",
        "credit": OSM_CREDIT if is_osm else background.attribution,
        "licence": OSM_LICENCE if is_osm else "",
    }
