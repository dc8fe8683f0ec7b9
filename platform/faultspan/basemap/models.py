import re
from urllib.parse import urlsplit

from django.conf import settings
from django.db import models
from django.utils import timezone

from faultspan.errors import Refused

OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
OSM_CREDIT = "© OpenStreetMap contributors"
OSM_LICENCE = "https://www.openstreetmap.org/copyright"
DEEPEST_ZOOM = 19
#: The host goes into the pages' content security policy, which must gain nothing else.
ADDRESS = re.compile(r"https?://[a-z0-9.-]+(:\d{1,5})?/\S*", re.IGNORECASE | re.ASCII)


class Background(models.Model):
    """The administrator's choice. There is at most one row."""

    class Kind(models.TextChoices):
        NONE = "none", "None"
        OSM = "osm", "OpenStreetMap"
        XYZ = "xyz", "Another tile server"
        FILE = "file", "A file on this server"

    kind = models.CharField(max_length=4, choices=Kind, default=Kind.NONE)
    url = models.CharField(max_length=2000, blank=True)
    path = models.CharField(max_length=1000, blank=True)
    attribution = models.CharField(max_length=300, blank=True)
    min_zoom = models.PositiveSmallIntegerField(default=0)
    max_zoom = models.PositiveSmallIntegerField(default=DEEPEST_ZOOM)
    chosen_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.get_kind_display()

    @classmethod
    def current(cls) -> "Background":
        """Until one is chosen, ``FAULTSPAN_TILE_URL`` decides."""
        kind = cls.Kind.XYZ if settings.TILE_URL else cls.Kind.NONE
        unchosen = cls(kind=kind, url=settings.TILE_URL, attribution=settings.TILE_ATTRIBUTION)
        return cls.objects.first() or unchosen

    @property
    def outside_url(self) -> str:
        """The address of tiles that browsers fetch from another server."""
        return {"osm": OSM_TILES, "xyz": self.url}.get(self.kind, "")

    @property
    def outside_origin(self) -> str:
        parts = urlsplit(self.outside_url)
        return f"{parts.scheme}://{parts.netloc}" if parts.netloc else ""


def check_address(url: str) -> None:
    if not ADDRESS.fullmatch(url):
        raise Refused(
            "Give a whole address with a plain host, such as "
            "https://tiles.example.org/{z}/{x}/{y}.png. Replace any {s} with one of its letters."
        )
    if missing := [
        part for part in ("{z}", "{x}", "{y}") if part not in url.replace("{-y}", "{y}")
    ]:
        raise Refused(f"The address lacks {' and '.join(missing)}.")
