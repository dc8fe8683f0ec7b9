"""Strokes' error ellipses, projected on a line's route."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Flags, Floats
from locators.cells import Cells
from locators.lightning.strokes import Integers, Strokes
from locators.model.priors import lightning as priors
from locators.route import section_routes

KM_PER_DEGREE = 111.2
#: The semi-axes of a normal distribution's 50 % ellipse, in deviations: √(2 ln 2).
HALF_ELLIPSE_SIGMAS = 1.177
#: In deviations of a stroke that is far off.
REACH = 3.0
#: Strokes are first compared with one cell of this many, which spares most of the work.
BLOCK = 25


@dataclass(frozen=True, eq=False)
class Projection:
    """For each stroke and each cell within its reach: the density of the stroke's reported place
    [1/km²], if it hit the line in that cell."""

    stroke: Integers
    cell: Integers
    density: Floats


def cell_coordinates(cells: Cells) -> tuple[Floats, Floats]:
    """Return each cell's latitude and longitude; NaN where a tower beside it has none."""
    latitude, longitude = np.full((2, len(cells.shares)), np.nan)
    for name, route in section_routes(cells.line).items():
        north, east = np.array([(t.latitude, t.longitude) for t in route.towers], dtype=float).T
        east[~np.isnan(east)] = np.unwrap(east[~np.isnan(east)], period=360)
        along_km = cells.section_km[cells.slices[name]]
        latitude[cells.slices[name]] = np.interp(along_km, route.towers_km, north)
        longitude[cells.slices[name]] = np.interp(along_km, route.towers_km, east)
    return latitude, longitude


def sigmas_km(strokes: Strokes) -> tuple[Floats, Floats]:
    """Return the deviations along and across each major axis. With no angle, it is a circle."""
    major = np.nan_to_num(strokes.semi_major_km, nan=priors.USUAL_SEMI_AXIS_KM)
    unturned = np.isnan(strokes.semi_minor_km) | np.isnan(strokes.angle_deg)
    axes = np.array([major, np.where(unturned, major, strokes.semi_minor_km)])
    along, across = np.hypot(
        priors.ELLIPSE_WIDENING * axes / HALF_ELLIPSE_SIGMAS, priors.ATTACHMENT_SIGMA_KM
    )
    return along, across


def project(strokes: Strokes, latitude: Floats, longitude: Floats) -> Projection:
    """The error is a normal distribution on the ellipse, or by some chance a wider one."""
    along_km, across_km = sigmas_km(strokes)
    reach_km = REACH * priors.FAR_OFF_WIDENING * np.maximum(along_km, across_km)
    stroke, cell = _within_reach(strokes, reach_km, latitude, longitude)
    # One row for each stroke and block of cells, so that a stroke's values are looked up once.
    stroke = stroke[:, None]
    north_km = KM_PER_DEGREE * (strokes.latitude[stroke] - latitude[cell])
    east = strokes.longitude[stroke] - longitude[cell]
    east -= 360 * np.round(east[:, :1] / 360)
    east_km = KM_PER_DEGREE * np.cos(np.radians(strokes.latitude[stroke])) * east
    angle = np.radians(np.nan_to_num(strokes.angle_deg[stroke]))
    squared = ((north_km * np.cos(angle) + east_km * np.sin(angle)) / along_km[stroke]) ** 2
    squared += ((east_km * np.cos(angle) - north_km * np.sin(angle)) / across_km[stroke]) ** 2
    wide = priors.FAR_OFF_WIDENING**2
    bells = (1 - priors.FAR_OFF_CHANCE) * np.exp(-np.minimum(squared, 200) / 2)
    bells += priors.FAR_OFF_CHANCE / wide * np.exp(-np.minimum(squared / wide, 200) / 2)
    density = bells / (2 * np.pi * along_km[stroke] * across_km[stroke])
    fresh = np.diff(cell, prepend=-1) != 0
    return Projection(np.broadcast_to(stroke, cell.shape)[fresh], cell[fresh], density[fresh])


def on_sphere_km(latitude: Floats, longitude: Floats) -> Floats:
    """Return points in space, one a row, between which short distances are as on the ground."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.degrees(KM_PER_DEGREE) * np.stack(unit, axis=-1)


def are_within(a_km: Floats, b_km: Floats, distance_km: Floats | float) -> Flags:
    """Say, for each of the points ``a_km`` and each of ``b_km``, whether they are that close."""
    return a_km @ b_km.T > np.degrees(KM_PER_DEGREE) ** 2 - np.square(distance_km) / 2


def _within_reach(
    strokes: Strokes, reach_km: Floats, latitude: Floats, longitude: Floats
) -> tuple[Integers, Integers]:
    """Return strokes, and for each a row of cells that it may have hit."""
    known = np.flatnonzero(~np.isnan(latitude + longitude))
    blocks = np.pad(known, (0, -len(known) % BLOCK), mode="edge").reshape(-1, BLOCK)
    ends = [on_sphere_km(latitude[blocks[:, n]], longitude[blocks[:, n]]) for n in (0, -1)]
    places = on_sphere_km(strokes.latitude, strokes.longitude)
    reach_km = np.maximum(reach_km, np.median(np.linalg.norm(ends[0] - ends[1], axis=1)))[:, None]
    near = are_within(places, ends[0], reach_km) | are_within(places, ends[1], reach_km)
    stroke, block = np.nonzero(near)
    return stroke, blocks[block]
