"""The demo's lines. Its substations are named for wild flowers, and none of them exists."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from faultspan.demo.routes import lay_towers
from locators.line import Line, Mutual, Recorder, Section, ShuntReactor, Source, Terminal, Tower
from locators.route import spans_km

#: Kilometres east and north.
PLACES = {
    "Larkspur": 0 + 0j,
    "Foxglove": 78 + 22j,
    "Sorrel": 42 - 44j,
    "Yarrow": -62 + 48j,
    "Bramble": 128 - 4j,
    "Thistle": 112 + 46j,
    "Campion": 108 - 34j,
    "Tee": 104 + 21j,
    "Riser": 109 - 32j,
}
SAG_ALLOWANCE = 1.01
PLAIN = "Larkspur - Foxglove"
WESTERN = "Yarrow - Larkspur"
TEED = "Foxglove - Bramble - Thistle"
FIRST_CIRCUIT, SECOND_CIRCUIT = "Larkspur - Sorrel 1", "Larkspur - Sorrel 2"
ONE_ENDED = "Bramble - Campion"
#: Its Z0 is filed too high, which its past faults show.
MISFILED = "Sorrel - Foxglove"
MISFILED_Z0_FACTOR = 1.2


@dataclass(frozen=True)
class Construction:
    kv: float
    z1: complex
    z0: complex
    b1: float
    b0: float
    span_km: float
    kind: Literal["overhead", "cable"] = "overhead"


KV_500 = Construction(500, 0.018 + 0.33j, 0.27 + 1.08j, 4.95, 3.1, 0.45)
KV_345 = Construction(345, 0.035 + 0.37j, 0.29 + 1.17j, 4.45, 2.7, 0.40)
KV_230 = Construction(230, 0.055 + 0.49j, 0.33 + 1.31j, 3.35, 2.1, 0.36)
KV_138 = Construction(138, 0.105 + 0.48j, 0.36 + 1.46j, 3.40, 2.0, 0.30)
KV_69 = Construction(69, 0.19 + 0.45j, 0.41 + 1.58j, 3.65, 1.9, 0.25)
CABLE_69 = Construction(69, 0.045 + 0.19j, 0.21 + 0.11j, 78, 78, 0.5, "cable")
MUTUAL_345 = 0.25 + 0.68j

NOTES = {
    PLAIN: {
        "T1": "Inside the Larkspur fence. Sign in at the control house.",
        "T61": "Leave the county road at the grain silo; farm track, 600 m.",
        "T117": "Locked gate on Quarry Road. The key is in the crew truck.",
        "T118": "Ford is impassable after heavy rain. Come from the T119 side.",
        "T119": "Cattle in the field: close both gates.",
        "T120": "Steep. On foot from T119, about 15 minutes.",
    },
    TEED: {
        "C41": "Forest road 12, second turning. Four-wheel drive only.",
        "C42": "Tall poplars on the north side of the span.",
    },
    MISFILED: {"K71": "On the ridge. Lightning has struck here before."},
}


@cache
def filed_lines() -> dict[str, Line]:
    """Return the lines as the utility's register has them."""
    lines = true_lines()
    (section,) = lines[MISFILED].sections
    z0 = section.z0_ohm_per_km * MISFILED_Z0_FACTOR
    wrong = replace(section, z0_ohm_per_km=complex(round(z0.real, 3), round(z0.imag, 3)))
    return {**lines, MISFILED: replace(lines[MISFILED], sections=(wrong,))}


@cache
def true_lines() -> dict[str, Line]:
    """Return the lines as they are simulated."""
    lines = [
        _two_ended(PLAIN, KV_230, _end("Larkspur", "L21", 11), _end("Foxglove", "F21", 17), "T", 3),
        _two_ended(
            MISFILED, KV_230, _end("Sorrel", "S22", 14), _end("Foxglove", "F22", 19), "K", 8
        ),
        _two_ended(
            WESTERN,
            KV_500,
            replace(_end("Yarrow", "Y51", 16), shunt_reactor=ShuntReactor(45)),
            _end("Larkspur", "L51", 28),
            "Y",
            11,
        ),
        _circuit(1, FIRST_CIRCUIT, SECOND_CIRCUIT),
        _circuit(2, SECOND_CIRCUIT, FIRST_CIRCUIT),
        _teed(),
        _one_ended(),
    ]
    return {line.name: line for line in lines}


def _end(name: str, device: str, ohm: float, clock: Literal["gps", "free"] = "gps") -> Terminal:
    recorder = Recorder(name.upper(), f"DEMO-{device}", clock)
    z1, z0 = complex(round(0.08 * ohm, 1), ohm), complex(round(0.15 * ohm, 1), round(1.2 * ohm))
    return Terminal(name, (recorder,), Source(z1, z0))


def _section(
    name: str,
    ends: tuple[str, str],
    build: Construction,
    prefix: str,
    seed: int,
    notes: Mapping[str, str],
) -> tuple[Section, tuple[Tower, ...]]:
    start, end = (PLACES[node] for node in ends)
    towers = lay_towers(
        name, start, end, prefix=prefix, span_km=build.span_km, seed=seed, notes=notes
    )
    length_km = round(SAG_ALLOWANCE * float(spans_km(towers).sum()), 2)
    section = Section(name, *ends, length_km, build.z1, build.z0, build.kind, build.b1, build.b0)
    return section, towers


def _line(
    name: str,
    terminals: tuple[Terminal, ...],
    *parts: tuple[str, str, Construction, str, int],
) -> Line:
    """Each part is a section's two nodes, construction, tower prefix and route seed."""
    laid = [
        _section(f"S{number}", (start, end), build, prefix, seed, NOTES.get(name, {}))
        for number, (start, end, build, prefix, seed) in enumerate(parts, 1)
    ]
    sections = tuple(section for section, _ in laid)
    towers = tuple(tower for _, each in laid for tower in each)
    return Line(name, parts[0][2].kv, 60, terminals, sections, towers=towers)


def _two_ended(
    name: str, build: Construction, near: Terminal, far: Terminal, prefix: str, seed: int
) -> Line:
    return _line(name, (near, far), (near.name, far.name, build, prefix, seed))


def _circuit(number: int, name: str, other: str) -> Line:
    near, far = _end("Larkspur", f"L3{number}", 15), _end("Sorrel", f"S3{number}", 24)
    line = _two_ended(name, KV_345, near, far, "D", 5)
    mutual = Mutual(other, MUTUAL_345, same_buses=True)
    return replace(line, sections=(replace(line.sections[0], mutuals=(mutual,)),))


def _teed() -> Line:
    thistle = _end("Thistle", "T11", 26, clock="free")
    return _line(
        TEED,
        (_end("Foxglove", "F11", 9), _end("Bramble", "B11", 18), thistle),
        ("Foxglove", "Tee", KV_138, "A", 21),
        ("Tee", "Bramble", KV_138, "B", 22),
        ("Tee", "Thistle", KV_138, "C", 23),
    )


def _one_ended() -> Line:
    campion = replace(_end("Campion", "", 22), recorders=())
    return _line(
        ONE_ENDED,
        (_end("Bramble", "B61", 5), campion),
        ("Bramble", "Riser", KV_69, "P", 31),
        ("Riser", "Campion", CABLE_69, "Vault ", 32),
    )
