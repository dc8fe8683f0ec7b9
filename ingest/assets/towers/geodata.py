"""KML, GPX, GeoJSON and shapefiles as layers of points and lines."""

import json
import struct
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ingest.assets.markup import elements, leniently, local_name
from ingest.assets.towers.coordinates import stated_crs
from ingest.assets.towers.layer import Layer, Position
from ingest.errors import InputError
from ingest.text import decode

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SHAPEFILE_MAGIC = struct.pack(">i", 9994)
WKB_POINT, WKB_LINE = 1, 2
GPX_ATTRIBUTES = ("name", "type", "desc", "cmt")


def read_kml(data: bytes, filename: str) -> Layer:
    return leniently(_read_kml, data, filename)


def _read_kml(data: bytes, filename: str) -> Layer:
    layer = Layer(filename)
    names: dict[Element, str] = {}
    for element, ancestors in elements(data, filename):
        if local_name(element.tag) != "Placemark":
            continue
        # Finding a name means a search through all of a folder that has none.
        names |= {each: each.findtext("{*}name", "") for each in ancestors if each not in names}
        path = (names[each].replace("/", " ").strip() for each in ancestors[2:])
        group = "/".join(filter(None, path))
        attributes = {"name": element.findtext("{*}name", "")}
        attributes["folder"] = names[ancestors[-1]] if ancestors else ""
        for item in element.iterfind(".//{*}Data"):
            attributes[item.get("name", "")] = item.findtext("{*}value", "")
        for item in element.iterfind(".//{*}SimpleData"):
            attributes[item.get("name", "")] = item.text or ""
        for shape in (*element.findall(".//{*}Point"), *element.findall(".//{*}LineString")):
            layer.add(attributes, _kml_positions(shape), group)
        element.clear()
    return layer


def _kml_positions(shape: Element) -> list[Position]:
    text = ",".join(part.strip() for part in shape.findtext("{*}coordinates", "").split(","))
    return [(x, y) for x, y, *_ in (f"{each},".split(",") for each in text.split())]


def read_gpx(data: bytes, filename: str) -> Layer:
    return leniently(_read_gpx, data, filename)


def _read_gpx(data: bytes, filename: str) -> Layer:
    """Waypoints are points, and so are a route's if they are named and there are no others."""
    layer, turns = Layer(filename), Layer(filename)
    for element, ancestors in elements(data, filename):
        tag = local_name(element.tag)
        if tag in ("rte", "trkseg"):
            name = (element if tag == "rte" else ancestors[-1] if ancestors else element).findtext(
                "{*}name", ""
            )
            stops = element.findall("{*}rtept") + element.findall("{*}trkpt")
            if len(stops) > 1:
                layer.add({"name": name}, [(stop.get("lon"), stop.get("lat")) for stop in stops])
            element.clear()
        elif tag == "wpt" or (tag == "rtept" and element.findtext("{*}name")):
            attributes = {key: element.findtext(f"{{*}}{key}", "") for key in GPX_ATTRIBUTES}
            symbol = "" if attributes["type"] else element.findtext("{*}sym", "")
            position = element.get("lon"), element.get("lat")
            (layer if tag == "wpt" else turns).add(attributes, [position], symbol)
    layer.points = layer.points or turns.points
    return layer


def read_geojson(data: bytes, filename: str) -> Layer:
    try:
        document = json.loads(decode(data))
        crs = str(((document.get("crs") or {}).get("properties") or {}).get("name", ""))
        layer = Layer(filename, stated_crs(crs) or None)
        for feature in document.get("features", [document]):
            attributes = dict(feature.get("properties") or {})
            if "id" in feature:
                attributes.setdefault("id", feature["id"])
            for positions in _geojson_shapes(feature.get("geometry", feature) or {}):
                layer.add(attributes, [(x, y) for x, y, *_ in positions])
    except json.JSONDecodeError as error:
        raise InputError(
            filename, f"not valid JSON: {error.msg}", f"line {error.lineno}"
        ) from error
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(filename, "its features are not laid out as GeoJSON requires") from error
    return layer


def _geojson_shapes(geometry: dict[str, Any]) -> Iterator[list[Any]]:
    match geometry.get("type"):
        case "Point":
            yield [geometry["coordinates"]]
        case "MultiPoint":
            yield from ([position] for position in geometry["coordinates"])
        case "LineString":
            yield geometry["coordinates"]
        case "MultiLineString":
            yield from geometry["coordinates"]


def read_shapefile(parts: Mapping[str, bytes], filename: str) -> Layer:
    """``parts`` holds the .shp file and its companions, by suffix."""
    from pyogrio.raw import read

    # GDAL picks its driver by content, and some of its drivers open other files and URLs.
    if not parts[".shp"].startswith(SHAPEFILE_MAGIC):
        raise InputError(filename, "not a shapefile")
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(filename, f"add the {' and '.join(missing)} file that belongs with it")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for suffix in parts.keys() - {".prj"}:
            Path(folder, f"layer{suffix}").write_bytes(parts[suffix])
        try:
            about, _, shapes, values = read(
                Path(folder, "layer.shp"), force_2d=True, datetime_as_string=True
            )
        except (RuntimeError, ValueError, LookupError) as error:
            raise InputError(filename, "the shapefile is damaged") from error
    layer = Layer(filename, decode(parts.get(".prj", b"")).strip() or None)
    columns = {name: column.tolist() for name, column in zip(about["fields"], values, strict=True)}
    for n, shape in enumerate([] if shapes is None else shapes):
        for positions in _wkb_shapes(shape or b""):
            layer.add({name: column[n] for name, column in columns.items()}, positions)
    return layer


def _wkb_shapes(wkb: bytes) -> Iterator[list[Position]]:
    """Yield the points and lines of little-endian, two-dimensional well-known binary."""
    at = 0
    while at < len(wkb):
        (kind,) = struct.unpack_from("<I", wkb, at + 1)
        if kind == WKB_POINT:
            count, at = 1, at + 5
        else:
            (count,), at = struct.unpack_from("<I", wkb, at + 5), at + 9
        if kind in (WKB_POINT, WKB_LINE):
            yield list(struct.iter_unpack("<2d", wkb[at : at + 16 * count]))
            at += 16 * count
        elif kind not in (WKB_POINT + 3, WKB_LINE + 3):
            return
