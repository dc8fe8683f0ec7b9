"""What tower lists call their columns, in several languages."""

from ingest.assets.headings import Role

TOWER = (
    r"structures?|struct|str|towers?|twr|poles?|pylons?|pylone|support|torres?|estru(c?)tura|"
    r"apoyo|poste|mast|mastnummer|traliccio|sostegno|опор\w+|aps?|angle point"
)
ATTRIBUTE = (
    r"type|tipo?|typ|jenis|height|altura|hohe|count|qtd|material|cost|biaya|distance|jarak|span|"
    r"lat\w*|lon\w*|owner|weight"
)
SPAN = r"spans?|vano|vao|portee|spannweite|spannfeld\w*|campata|gawang|jarak antar|пролет\w*"

#: In the order in which they claim columns.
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
        (r"chainage|stationing|cumul\w+|progresiva|progressiva|abscisa|mile ?post",),
    ),
    "latitude": Role("Latitude", (r"latitud\w*|lattitude|lat|breite\w*|lintang|широта",)),
    "longitude": Role("Longitude", (r"longt?itud\w*|long?|lng|lange\w*|laenge\w*|bujur|долгота",)),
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
            r"^(id|no|nr|number|tag|loc no)$",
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
    "access_notes": Role("Access notes", (r"access\w*|acceso|acesso|zufahrt", "notes?|remarks?")),
}
SHOWN = (
    *("structure", "latitude", "longitude", "easting", "northing", "coordinates"),
    *("span", "chainage", "sequence", "section", "line", "access_notes"),
)
POSITIONS = (("latitude", "longitude"), ("easting", "northing"), ("coordinates",))
