"""Storms over the factories' line, which runs east along 46° N from 7° E."""

import numpy as np

from locators.lightning.strokes import SECOND_NS, Strokes

DEGREES_PER_KM = 0.0127
KM_PER_DEGREE_NORTH = 111.15


def strokes_at(time_ns, *places, covered_s=60, **columns):
    """Each place is seconds after ``time_ns``, km along the line and km north of it."""
    after_s, along_km, north_km = np.array(places, dtype=float).reshape(-1, 3).T
    usual = {"current_ka": -31, "semi_major_km": 0.2, "semi_minor_km": 0.1, "angle_deg": 30}
    values = {name: np.full(len(places), value) for name, value in (usual | columns).items()}
    values |= {
        "time_ns": time_ns + np.round(after_s * SECOND_NS).astype(int),
        "latitude": 46 + north_km / KM_PER_DEGREE_NORTH,
        "longitude": 7 + DEGREES_PER_KM * along_km,
    }
    reach_ns = covered_s * SECOND_NS
    return Strokes.from_columns(values, [(time_ns - reach_ns, time_ns + reach_ns)])


def storm(random, flashes, km=41.3, spread_km=6, seconds=180):
    """Return the places of flashes of one to five strokes each."""
    places = []
    for _ in range(flashes):
        first = random.uniform(-seconds, seconds), *random.normal([km, 0], spread_km)
        places += [
            (first[0] + 0.06 * n, *random.normal(first[1:], 0.2))
            for n in range(random.integers(1, 6))
        ]
    return places


def as_ualf(strokes):
    rows = []
    for n, time_ns in enumerate(strokes.time_ns):
        second = np.datetime64(int(time_ns) // SECOND_NS, "s").item()
        rows.append(
            f"0 {second:%Y %m %d %H %M %S} {time_ns % SECOND_NS} {strokes.latitude[n]:.4f} "
            f"{strokes.longitude[n]:.4f} -31 0 9 15 30 0.2 0.1 1 5 12 2 0 1 0 1\n"
        )
    return "".join(rows).encode()
