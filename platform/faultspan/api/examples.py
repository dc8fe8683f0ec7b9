"""Request bodies that the OpenAPI browser offers. Each works as it stands."""

from typing import Any

LINE_FILE: dict[str, Any] = {
    "format": 1,
    "name": "Cedar - Dogwood",
    "nominal_kv": 230,
    "frequency_hz": 60,
    "terminals": [
        {"name": "CEDAR", "recorders": [{"station": "CEDAR", "device": "R1"}]},
        {"name": "DOGWOOD", "recorders": [{"station": "DOGWOOD", "device": "R1"}]},
    ],
    "sections": [
        {
            "name": "S1",
            "from": "CEDAR",
            "to": "DOGWOOD",
            "length_km": 80,
            "z1_ohm_per_km": [0.05, 0.5],
            "z0_ohm_per_km": [0.3, 1.3],
        }
    ],
}


def _polar(*phases: tuple[float, float]) -> list[dict[str, float]]:
    return [{"magnitude": size, "angle_deg": angle} for size, angle in phases]


#: Simulated: A to ground through 5 Ω, 20 km from CEDAR.
PHASORS: dict[str, Any] = {
    "line": LINE_FILE,
    "ends": {
        "CEDAR": {
            "v": _polar((82520, -11.11), (134684, -123.50), (135056, 119.86)),
            "i": _polar((4602, -66.15), (436, -111.34), (288, 124.58)),
        },
        "DOGWOOD": {
            "v": _polar((109320, -13.15), (132528, -128.55), (133070, 111.95)),
            "i": _polar((2065, -79.93), (436, 68.66), (288, -55.42)),
        },
    },
}
