"""What tower lists call their columns, in several languages."""

import re

from ingest.assets.headings import Role, plain
from ingest.assets.towers.coordinates import hemisphere_of

TOWER = (
    r"structures?|struct|str|towers?|twr|poles?|pylons?|pylone|support|torres?|estru(c?)tura|"
    r"apoyo|poste|mast|mastnummer|traliccio|sostegno|опор\w+|aps?|angle point"
)
ATTRIBUTE = (
    r"type|tipo?|typ|jenis|height|altura|hohe|count|qtd|material|cost|biaya|distance|jarak|span|"
    r"lat\w*|lon\w*|owner|weight|peso|elev\w*|altitude|cota|extens\w*|body|legs?|vlr|valor|year|ano"
)
SPAN = r"spans?|vano|vao|portee|spannweite|spannfeld\w*|campata|gawang|jarak antar|пролет\w*"
DEGREES = r"(deg|degrees?)"
#: Lat. and Long. also stand for lateral and longitudinal.
ACROSS_OR_ALONG = r"offset|loads?|slope|force|swing"

#: In the order in which they claim columns. Those without patterns are found by their cells.
ROLES = {
    "span": Role(
        "Span length",
        (
            r"(ahead|forward|next) span|span (ahead|to next)",
            SPAN,
            r"distance (to|from) (next|prev\w*)",
        ),
        unless=r"wind|weight|ruling|no|id|name|cumul\w+",
    ),
    "chainage": Role(
        "Distance along the line",
        (r"chainage|stationing|cumul\w+|progresiva|progressiva|abscisa|mile ?post|estaca\w*",),
    ),
    "latitude": Role(
        "Latitude",
        (r"latitud\w*|lattitude|lat|breite\w*|lintang|широта", rf"^{DEGREES} (n|s|north|south)$"),
        unless=ACROSS_OR_ALONG,
    ),
    "longitude": Role(
        "Longitude",
        (
            r"longt?itud\w*|long?|lng|lange\w*|laenge\w*|bujur|долгота",
            rf"^{DEGREES} (e|w|east|west)$",
        ),
        unless=ACROSS_OR_ALONG,
    ),
    "easting": Role("Easting or X", (r"eastings?|east|este|leste|rechtswert|ostwert", "x", "e")),
    "northing": Role("Northing or Y", (r"northings?|north|norte|hochwert|nordwert", "y", "n$")),
    "coordinates": Role(
        "Latitude and longitude together", (r"coordinates?|coords?|coordenadas?|koordinat\w*|gps",)
    ),
    "sequence": Role(
        "Order", (r"seq\w*|order|orden|ordem|secuencia|reihenfolge|urut", "^(s|sl|sr) no$")
    ),
    "section": Role("Section", (r"^(section|segment|tramo|trecho|abschnitt)( name| id)?$",)),
    "structure": Role(
        "Structure",
        (
            rf"^({TOWER})$",
            rf"({TOWER}) (name|no|num|number|nr)|(name|nom\w*|no|num\w*|nr)( de| da)? ({TOWER})",
            TOWER,
            r"^(name|label|nombre|nome|nom|point|punto|ponto)$",
            r"^(id|no|nr|number|tag|loc no|code|cod|codigo)$",
        ),
        unless=ATTRIBUTE,
    ),
    "line": Role(
        "Line",
        (
            r"^(line|circuit|linea|linha|ligne|leitung)( name| id| no)?$",
            r"(nom|cod)\w* (lt|lin\w+)",
        ),
    ),
    "latitude_minutes": Role("Latitude's minutes", ()),
    "latitude_seconds": Role("Latitude's seconds", ()),
    "latitude_hemisphere": Role("North or south", ()),
    "longitude_minutes": Role("Longitude's minutes", ()),
    "longitude_seconds": Role("Longitude's seconds", ()),
    "longitude_hemisphere": Role("East or west", ()),
    "access_notes": Role("Access notes", (r"access\w*|acceso|acesso|zufahrt", "notes?|remarks?")),
}
SHOWN = (
    *("structure", "latitude", "longitude", "easting", "northing", "coordinates"),
    *(
        f"{axis}_{part}"
        for axis in ("latitude", "longitude")
        for part in ("minutes", "seconds", "hemisphere")
    ),
    *("span", "chainage", "sequence", "section", "line", "access_notes"),
)
POSITIONS = (("latitude", "longitude"), ("easting", "northing"), ("coordinates",))
#: Up to this pattern of its role, a heading leaves no doubt that it is the structure's name.
SURE_STRUCTURE_RANK = 1
MAYBE_CHAINAGE = re.compile(r"^km|\b(km|pk|kp|ch|sta|stn|station|stationierung|dist\w*|miles?)\b")
SIXTIETHS = {
    "minutes": re.compile(r"\b(min\w*|menit|мин\w*)\b|\b(lat|lon)\w* m$|^m$"),
    "seconds": re.compile(
        r"\b(se[cgk]|second\w*|segundos?|sekunden?|detik|сек\w*)\b|\b(lat|lon)\w* s$|^s$"
    ),
}
HEMISPHERE = re.compile(
    r"\b(hemi?s?\w*|dir\w*|ref|sign|orient\w*|card\w*|lat\w*|lon\w*"
    r"|ns|e[wo]|[nsewol] (per |or )?[nsewo])\b"
)
SAYS_OST = re.compile(r"\b(breite|breedte|lange|laenge|lengte|mast|nord|noord)")
SAYS_OESTE = re.compile(r"\b(latitud|latitudine|torres?|estruc?tura|apoyo|poste|pylone|sostegno)\b")
SAYS_TOWER = re.compile(rf"\b({TOWER}|masten|estruc?turas|apoyos|postes|pylones|supports)\b")
NOT_A_TOWER = re.compile(
    r"\b(access|gates?|bridges?|houses?|buildings?|roads?|tracks?|trails?|paths?|crossings?|rivers?"
    r"|culverts?|fences?|farms?|villages?|schools?|church|camps?|parking|helipads?|trees?|photos?"
    r"|corridor|buffer|easement|accesos?|acessos?|portao|porteiras?|puertas?|portones?|p(ue|o)ntes?"
    r"|casas?|caminos?|estradas?|zufahrt\w*|brucken?|haus|hauser|wege?|acces|ponts?|maisons?)\b"
)
#: An attribute that says what a point is.
KIND_OF_POINT = re.compile(r"type|tipo|kind|class|category|layer|feature( type)?")


def hemispheres_in(heading: str) -> set[str]:
    """Return the hemispheres that a heading names, unless it only explains the signs."""
    if re.search(r"(?i)neg|minus|\bpos|\+", heading):
        return set()
    # A small o stands for degrees, and an s after an m for seconds.
    text = plain(re.sub(r"º|\bo\b|(?i:\bm\W*s\b)", " ", heading))
    return set(map(hemisphere_of, text.split())) - {""}
