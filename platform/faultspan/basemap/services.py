from html import unescape
from pathlib import Path

from django.db import transaction
from django.utils.html import strip_tags

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.basemap import tile_files
from faultspan.basemap.models import Background, check_address
from faultspan.database import storable


@transaction.atomic
def choose(
    kind: str, *, by: User | None, url: str = "", path: str = "", attribution: str = ""
) -> None:
    """Set every map's background. A file is read first; a server is never contacted from here."""
    chosen = Background(pk=1, kind=kind, url=url, path=path, attribution=attribution)
    if kind == Background.Kind.XYZ:
        check_address(url)
    elif kind == Background.Kind.FILE:
        chosen.min_zoom, chosen.max_zoom, credit = tile_files.describe(Path(path))
        chosen.attribution = attribution or storable(unescape(strip_tags(credit)), 300)
    chosen.save()
    audit.record(by, "map.background_chosen", chosen, server=chosen.outside_origin, file=path)
