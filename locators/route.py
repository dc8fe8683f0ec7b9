"""From a distance along the conductor to towers and coordinates."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import Floats
from locators.line import Line, Tower

EQUATOR_RADIUS_KM = 6378.137
ECCENTRICITY_SQUARED = 6.69438e-3


def ground_km(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """Return the WGS 84 distance between points in degrees; within 0.01 % up to 100 km."""
    middle = np.radians(np.add(lat_a, lat_b) / 2)
    flattened = 1 - ECCENTRICITY_SQUARED * np.sin(middle) ** 2
    normal_km = EQUATOR_RADIUS_KM / np.sqrt(flattened)
    north = np.radians(np.subtract(lat_b, lat_a)) * (1 - ECCENTRICITY_SQUARED) / flattened
    east = np.radians(_wrapped(np.subtract(lon_b, lon_a))) * np.cos(middle)
    return np.asarray(normal_km * np.hypot(north, east))


def _wrapped(degrees: ArrayLike) -> Floats:
    return (np.asarray(degrees, dtype=float) + 180) % 360 - 180


@dataclass(frozen=True, eq=False)
class SectionRoute:
    """A section's towers, and how far along its conductor each one stands."""

    towers: tuple[Tower, ...]
    towers_km: Floats

    def span_index(self, section_km: float) -> int:
        """Return the index of the tower that starts the span holding this point."""
        after = int(np.searchsorted(self.towers_km, section_km, side="right"))
        return min(max(after - 1, 0), len(self.towers) - 2)

    def span(self, section_km: float) -> tuple[str, str]:
        first = self.span_index(section_km)
        return self.towers[first].structure, self.towers[first + 1].structure

    def coordinates(self, section_km: float) -> tuple[float, float] | None:
        """Return latitude and longitude, or None if this span's towers have none."""
        first = self.span_index(section_km)
        a, b = self.towers[first : first + 2]
        if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
            return None
        share = float(np.interp(section_km, self.towers_km[first : first + 2], [0, 1]))
        longitude = _wrapped(a.longitude + share * _wrapped(b.longitude - a.longitude))
        return a.latitude + share * (b.latitude - a.latitude), float(longitude)

    def covering(self, from_km: float, to_km: float) -> range:
        """Return the indices of the towers of every span that touches this stretch."""
        return range(self.span_index(from_km), self.span_index(to_km) + 2)

    def trace(self, from_km: float, to_km: float) -> list[tuple[float, float]]:
        """Return the latitudes and longitudes that draw this stretch."""
        inside = self.towers_km[(self.towers_km > from_km) & (self.towers_km < to_km)]
        return [point for km in (from_km, *inside, to_km) if (point := self.coordinates(km))]


def section_routes(line: Line) -> dict[str, SectionRoute]:
    """Return the route of each section that has two towers or more.

    Conductor is longer than the route below it, so a section's length is shared among its spans
    in proportion to their lengths.
    """
    routes = {}
    for section in line.sections:
        towers = tuple(tower for tower in line.towers if tower.section == section.name)
        along_km = np.concatenate([[0.0], np.cumsum(spans_km(towers))])
        if along_km[-1] > 0:
            routes[section.name] = SectionRoute(towers, along_km * section.length_km / along_km[-1])
    return routes


def spans_km(towers: tuple[Tower, ...]) -> Floats:
    """Return each span's length: measured, else as stated, else the mean of the others."""
    if len(towers) < 2:
        return np.zeros(0)
    latitude, longitude = np.array([(t.latitude, t.longitude) for t in towers], dtype=float).T
    measured = ground_km(latitude[:-1], longitude[:-1], latitude[1:], longitude[1:])
    stated = np.array([tower.span_km for tower, _ in pairwise(towers)], dtype=float)
    lengths = np.where(np.isnan(measured), stated, measured)
    known = ~np.isnan(lengths)
    return np.where(known, lengths, lengths[known].mean() if known.any() else 1.0)
