"""Faults and their search ranges as GeoJSON (RFC 7946): longitude first, flat properties."""

from collections.abc import Mapping
from typing import Any

from locators.route import SectionRoute

POSITION = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
PATHS = {"type": "array", "items": {"type": "array", "items": POSITION, "minItems": 2}}
GEOMETRY_SCHEMA = {
    "oneOf": [
        {
            "type": "object",
            "properties": {"type": {"const": shape}, "coordinates": coordinates},
            "required": ["type", "coordinates"],
        }
        for shape, coordinates in (("Point", POSITION), ("MultiLineString", PATHS))
    ]
}


def fault_features(
    result: Mapping[str, Any], routes: Mapping[str, SectionRoute], properties: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """Return a point and the conductor to search, or nothing for a result with no coordinates."""
    features = []
    if result.get("latitude") is not None:
        point = _position(result["latitude"], result["longitude"])
        features.append(_feature("fault", "Point", point, properties))
    traces = [
        routes[stretch["section"]].trace(stretch["from_km"], stretch["to_km"])
        for stretch in result.get("search", ())
        if stretch["section"] in routes
    ]
    if paths := [[_position(*point) for point in trace] for trace in traces if len(trace) > 1]:
        features.append(_feature("search_range", "MultiLineString", paths, properties))
    return features


def result_properties(result: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a GIS table shows of a result."""
    terminal = result.get("from_terminal")
    nearest_km, farthest_km = result.get("interval_km") or (None, None)
    span_from, span_to = result.get("span") or (None, None)
    return {
        "fault_type": result.get("fault_type"),
        "from_terminal": terminal,
        "distance_km": result["distances_km"].get(terminal),
        "interval_from_km": nearest_km,
        "interval_to_km": farthest_km,
        "span_from": span_from,
        "span_to": span_to,
    }


def _feature(
    kind: str, shape: str, coordinates: list[Any], properties: Mapping[str, Any]
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "id": f"{kind}-{properties['event']}",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": {"kind": kind, **properties},
    }


def _position(latitude: float, longitude: float) -> list[float]:
    return [round(float(longitude), 6), round(float(latitude), 6)]
