"""A patrol as GPX 1.1 and KML 2.2, for navigation apps that work with no signal."""

import re
from html import escape
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from frontend.crew.briefing import NOT_A_CLEARANCE, Briefing
from frontend.templatetags.dispatching import chance, in_words

NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Waypoint(NamedTuple):
    point: tuple[float, float]
    name: str
    description: str


def gpx(briefing: Briefing) -> bytes:
    namespace = "http://www.topografix.com/GPX/1/1"
    root = Element("gpx", xmlns=namespace, version="1.1", creator="faultspan")
    _add(root, "metadata", name=_title(briefing), desc=_summary(briefing))
    for (latitude, longitude), name, description in _waypoints(briefing):
        waypoint = _add(root, "wpt", name=name, desc=description)
        waypoint.attrib.update(lat=f"{latitude:.6f}", lon=f"{longitude:.6f}")
    if briefing.tracks:
        track = _add(root, "trk", name="Search range")
        for points in briefing.tracks:
            segment = SubElement(track, "trkseg")
            for latitude, longitude in points:
                SubElement(segment, "trkpt", lat=f"{latitude:.6f}", lon=f"{longitude:.6f}")
    return tostring(root, encoding="utf-8", xml_declaration=True)


def kml(briefing: Briefing) -> bytes:
    """Viewers show a KML description as HTML, so its text is escaped once more."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    summary = escape(_summary(briefing))
    document = _add(root, "Document", name=_title(briefing), description=summary)
    for point, name, description in _waypoints(briefing):
        mark = _add(document, "Placemark", name=name, description=escape(description))
        _add(mark, "Point", coordinates=_kml_point(point))
    for points in briefing.tracks:
        mark = _add(document, "Placemark", name="Search range")
        _add(mark, "LineString", tessellate="1", coordinates=" ".join(map(_kml_point, points)))
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _title(briefing: Briefing) -> str:
    return f"{briefing.order}: {briefing.order.event.line.name}"


def _summary(briefing: Briefing) -> str:
    return f"{in_words(briefing.order.event.location)}. {NOT_A_CLEARANCE}"


def _waypoints(briefing: Briefing) -> list[Waypoint]:
    fault = [Waypoint(briefing.point, "Fault", _summary(briefing))] if briefing.point else []
    return fault + [
        Waypoint(
            stop.point,
            f"{stop.structure} (#{stop.rank})",
            f"Chance {chance(stop.probability)}. {stop.access_notes}".strip(),
        )
        for stop in briefing.stops
        if stop.point
    ]


def _kml_point(point: tuple[float, float]) -> str:
    return f"{point[1]:.6f},{point[0]:.6f}"


def _add(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = NOT_IN_XML.sub(" ", text)
    return element
