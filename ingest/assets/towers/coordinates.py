"""Degrees as people write them, and projected coordinates to degrees."""

import re

import numpy as np

from ingest.assets.spreadsheet import unescape
from locators.arrays import Floats

PART = r"(\d{1,7}(?:\.\d+)?)"
GAP = r"[\s°º˚'′’‘´`\"″”“:\-]"
DEGREES = re.compile(
    rf"([NSEWO])?\s*([+-])?\s*{PART}(?:{GAP}+{PART}(?:{GAP}+{PART})?)?{GAP}*([NSEWO])?"
)
#: O stays O: whether it is oeste or Ost depends on the rest of the list.
HEMISPHERES = {
    "N": "n north norte nord noord lu с",
    "S": "s south sur sul sud süd zuid ls ю",
    "E": "e east este leste l est ost oost bt в",
    "W": "w west oeste ouest ovest bb з",
    "O": "o",
}
_LETTERS = {word: letter for letter, names in HEMISPHERES.items() for word in names.split()}
WORD = re.compile(r"[^\W\d_º]+\.?")
SEPARATORS = (
    *(r"\s*[;/]\s*", r",\s+", r"(?<=[\d°\"″'′])\s+(?=[EWO] ?\d)"),
    *(r"(?<=[NSns])[\s,]+(?=\d)", r",", r"\s+"),
)
SPELLING = str.maketrans(",−–", ".--")
EXPONENT = re.compile(r"(?<![\d.])\d\.?\d*E[+-]?\d{1,2}(?![\d.])")
WHOLE = re.compile(r"\d+(\.0+)?")
LETTERED = re.compile(r"(\d) ?d ?([\d.]+) ?m ?([\d.]+) ?s", re.IGNORECASE)
UTM = re.compile(r"\bUTM\W{0,3}(?:zon[ea]\W{0,2})?(\d{1,2}) ?(north|south|n|s)\b", re.IGNORECASE)
EPSG = re.compile(r"\bEPSG\W{1,3}(\d{4,6})\b", re.IGNORECASE)
WKT = re.compile(r"\s*(PROJ|GEOG|COMP|BOUND|GEOD)\w*\[")


def hemisphere_of(word: str) -> str:
    """Return the letter for a hemisphere's name, or nothing."""
    return _LETTERS.get(word.strip(" .°º").lower(), "")


def parse_degrees(text: str) -> tuple[float, str] | None:
    """Return signed degrees and the hemisphere's letter, or None if this is not an angle."""
    text = LETTERED.sub(r"\1 \2 \3", unescape(text[:60]).translate(SPELLING))
    text = WORD.sub(lambda word: hemisphere_of(word[0]) or word[0], text).upper().strip()
    text = EXPONENT.sub(lambda number: f"{float(number[0]):.12f}".rstrip("0").rstrip("."), text)
    if not (match := DEGREES.fullmatch(text)) or (match[1] and match[6]):
        return None
    letter = match[1] or match[6] or ""
    parts = [part for part in match.group(3, 4, 5) if part]
    if (
        letter
        and len(parts) == 1
        and (packed := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d\.?\d*)", parts[0]))
    ):
        parts = list(packed.groups())
    if not all(map(WHOLE.fullmatch, parts[:-1])) or any(float(part) > 60 for part in parts[1:]):
        return None
    degrees = sum(float(part) / 60**n for n, part in enumerate(parts))
    # Accounting systems write the minus sign last.
    negative = match[2] == "-" or text.endswith("-") or letter in ("S", "W")
    return (-degrees if negative else degrees), letter


def split_pair(text: str) -> list[str]:
    """Split a cell that holds both coordinates."""
    for separator in SEPARATORS:
        if len(halves := re.split(separator, text.strip("()[] "))) == 2:
            return halves
    return []


def stated_crs(text: str) -> str | None:
    """Return the coordinate system that a heading or title names."""
    if epsg := EPSG.search(text):
        return f"EPSG:{epsg[1]}"
    return f"UTM {utm[1]}{utm[2][0].upper()}" if (utm := UTM.search(text)) else None


def to_degrees(east: Floats, north: Floats, crs: str) -> tuple[Floats, Floats]:
    """Return WGS 84 latitudes and longitudes. Raises ValueError with a message for the user."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS.from_wkt(crs) if WKT.match(crs) else CRS.from_epsg(_epsg_code(crs))
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
        longitude, latitude = transformer.transform(east.tolist(), north.tolist())
    except ProjError as error:
        raise ValueError(f"{crs[:40]} is not a known coordinate system.") from error
    latitude, longitude = np.array(latitude), np.array(longitude)
    inside = (abs(latitude) <= 90) & (abs(longitude) <= 180)
    if inside.all() and (area := system.area_of_use) and area.west < area.east:
        across = area.west - 5 <= np.median(longitude) <= area.east + 5
        inside &= across and area.south - 3 <= np.median(latitude) <= area.north + 3
    if not inside.all():
        raise ValueError(f"These coordinates fall outside the area of {system.name}.")
    return latitude, longitude


def _epsg_code(crs: str) -> int:
    if (utm := UTM.search(f"UTM {crs}")) and 1 <= int(utm[1]) <= 60:
        if re.search(r"nad|ed ?50|etrs|sirgas|sad|gda", crs, re.IGNORECASE):
            raise ValueError("Give the EPSG code for a datum other than WGS 84.")
        return (32600 if utm[2][0] in "Nn" else 32700) + int(utm[1])
    if epsg := EPSG.search(f"EPSG:{crs.strip()}"):
        return int(epsg[1])
    raise ValueError("Give an EPSG code such as EPSG:27700, or a zone such as UTM 45N.")
