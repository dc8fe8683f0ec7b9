"""The line file's keys, in whatever units they are given, to a Line in kilometres and ohms."""

import cmath
import math
import re
from dataclasses import fields
from zoneinfo import ZoneInfo

from ingest.assets.fields import Field
from ingest.assets.limits import MAX_SECTIONS, MAX_TOWERS
from locators.line import (
    LIGHT_KM_PER_US,
    Line,
    LineError,
    Matrix,
    Mutual,
    Recorder,
    Section,
    SeriesCapacitor,
    ShuntReactor,
    Source,
    Tap,
    Terminal,
    Tolerances,
    Tower,
    TransformerError,
)
from locators.record import ROLES

FORMAT = 1
KM_PER = {"km": 1.0, "mi": 1.609344, "m": 0.001, "ft": 0.0003048, "kft": 0.3048}
MAX_LENGTH_KM = 5_000
#: Some kilometres of control cable, or a relay's filter.
MAX_WAVE_DELAY_US = 50
#: A travel time outside these shares of the speed of light is in the wrong unit.
WAVE_SPEEDS = (0.2, 1.1)
#: More than this is a wrong ratio or wrong wiring, not an instrument's error.
MAX_TRANSFORMER_ERROR = {"ratio_percent": 20, "angle_degrees": 10}
MAX_NOTES_LENGTH = 2_000
MATRICES = ("r_abc_ohm", "x_abc_ohm", "b_abc_us")


def _length_keys(stem: str) -> dict[str, float]:
    return {f"{stem}_{unit}": km for unit, km in KM_PER.items()}


def _spread_keys(stem: str, length_km: float = 1.0) -> dict[str, float]:
    """Return each spelling of a distributed quantity, and the kilometres that it is given for."""
    return {f"{stem}_per_{unit}": KM_PER[unit] for unit in ("km", "mi", "kft")} | {stem: length_km}


def _impedance_keys(stem: str, length_km: float = 1.0) -> dict[str, float]:
    return _spread_keys(f"{stem}_ohm", length_km) | {f"{stem}_secondary_ohm": length_km}


LINE_KEYS = (
    *("format", "name", "mrid", "nominal_kv", "frequency_hz", "rotation"),
    *("terminals", "sections", "taps", "tolerances", "towers"),
)
TERMINAL_KEYS = (
    *("name", "recorders", "source", "inverter", "series_capacitor", "shunt_reactor"),
    *("wave_delay_us", "vt_error", "ct_error"),
)
SECTION_KEYS = (
    *("name", "mrid", "from", "to", "kind", "mutuals", "ct_ratio", "vt_ratio", "travel_time_us"),
    *_length_keys("length"),
    *_impedance_keys("z1"),
    *_impedance_keys("z0"),
    *(key for stem in ("b1_us", "b0_us", *MATRICES) for key in _spread_keys(stem)),
)
MUTUAL_KEYS = (
    *("line", "same_buses", *_impedance_keys("z0m")),
    *_length_keys("from"),
    *_length_keys("to"),
)
TOWER_KEYS = ("structure", "section", "latitude", "longitude", "access_notes")
SPAN_KEYS = _length_keys("span")


def build_line(root: Field) -> Line:
    if not isinstance(root.value, dict):
        root.fail("not a line file: it must have the keys name, terminals and sections")
    if root["format"] and root["format"].number() != FORMAT:
        root["format"].fail(f"this version of faultspan reads format {FORMAT} only")
    root.only(*LINE_KEYS)
    sections = tuple(
        _section(item, f"S{n}") for n, item in enumerate(root["sections"].items(MAX_SECTIONS), 1)
    )
    try:
        return Line(
            name=root["name"].text(),
            nominal_kv=root["nominal_kv"].positive(most=1500),
            frequency_hz=root["frequency_hz"].number(10, 400),
            terminals=tuple(map(_terminal, root["terminals"].items(MAX_SECTIONS))),
            sections=sections,
            taps=tuple(map(_tap, root["taps"].items(MAX_SECTIONS))),
            tolerances=_tolerances(root["tolerances"]),
            towers=_towers(root["towers"], sections),
            rotation=root["rotation"].choice("ABC", "ACB"),
            mrid=root["mrid"].text("") or None,
        )
    except LineError as error:
        root["sections"].fail(str(error))


def _terminal(item: Field) -> Terminal:
    item.only(*TERMINAL_KEYS)
    delay = item["wave_delay_us"]
    source = item["source"].only("z1_ohm", "z0_ohm")
    capacitor = item["series_capacitor"].only("xc_ohm", "voltage_measured")
    reactor = item["shunt_reactor"].only("mvar")
    side = capacitor["voltage_measured"].choice("bus_side", "line_side")
    return Terminal(
        item["name"].text(),
        tuple(map(_recorder, item["recorders"].items(100))),
        Source(_inductive(source["z1_ohm"]), _inductive(source["z0_ohm"])) if source else None,
        SeriesCapacitor(capacitor["xc_ohm"].positive(), side) if capacitor else None,
        ShuntReactor(reactor["mvar"].positive()) if reactor else None,
        wave_delay_us=delay.number(-MAX_WAVE_DELAY_US, MAX_WAVE_DELAY_US) if delay else None,
        inverter=item["inverter"].flag(),
        vt_error=_transformer_error(item["vt_error"]),
        ct_error=_transformer_error(item["ct_error"]),
    )


def _transformer_error(item: Field) -> TransformerError | None:
    item.only(*MAX_TRANSFORMER_ERROR)
    given = {k: item[k].number(-most, most) for k, most in MAX_TRANSFORMER_ERROR.items() if item[k]}
    return TransformerError(**given) if given else None


def _recorder(item: Field) -> Recorder:
    item.only("station", "device", "clock", "channels", "time_zone", "ct_ratio", "vt_ratio")
    channels = item["channels"].only(*ROLES)
    station, device = item["station"].text(""), item["device"].text("")
    if not station and not device:
        item["station"].expected("the station or the device, as the recorder's files name it")
    return Recorder(
        station,
        device,
        item["clock"].choice("unknown", "gps", "free"),
        {role: channels[role].text() for role in ROLES if channels[role]},
        _time_zone(item["time_zone"]),
        read_ratio(item["ct_ratio"]),
        read_ratio(item["vt_ratio"]),
    )


def _time_zone(item: Field) -> str | None:
    if not (name := item.text("")):
        return None
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        item.expected("an IANA time zone such as America/Chicago or UTC")
    return name


def read_ratio(item: Field) -> float | None:
    """Read 240, ``1200/5`` or ``1200:5``."""
    pair = re.fullmatch(r"(\d{1,9}\.?\d*) *[/:] *(\d{1,9}\.?\d*)", item.text(""))
    if pair and float(pair[2]) > 0:
        return Field(float(pair[1]) / float(pair[2]), item.filename, item.path).positive()
    return item.positive() if item else None


def _section(item: Field, default_name: str) -> Section:
    item.only(*SECTION_KEYS)
    length_km = _length_km(item, "length")
    if not length_km:
        item["length_km"].fail("give a length above 0 (length_km, length_mi, length_ft, ...)")
    r_abc, x_abc, b_abc = (_matrix(item, stem, length_km) for stem in MATRICES)
    if (r_abc is None) != (x_abc is None):
        item.fail("r_abc_ohm_per_km and x_abc_ohm_per_km must be given together")
    return Section(
        name=item["name"].text("") or default_name,
        from_node=item["from"].text(),
        to_node=item["to"].text(),
        length_km=length_km,
        z1_ohm_per_km=_ohm_per_km(item, "z1", length_km, item),
        z0_ohm_per_km=_ohm_per_km(item, "z0", length_km, item),
        kind=item["kind"].choice("overhead", "cable"),
        b1_us_per_km=_susceptance(item, "b1_us", length_km),
        b0_us_per_km=_susceptance(item, "b0_us", length_km),
        mutuals=tuple(_mutual(each, length_km, item) for each in item["mutuals"].items(50)),
        r_abc_ohm_per_km=r_abc,
        x_abc_ohm_per_km=x_abc,
        b_abc_us_per_km=b_abc,
        travel_time_us=_travel_time_us(item["travel_time_us"], length_km),
        mrid=item["mrid"].text("") or None,
    )


def _travel_time_us(item: Field, length_km: float) -> float | None:
    if not item:
        return None
    most_us, least_us = (length_km / LIGHT_KM_PER_US / share for share in WAVE_SPEEDS)
    if not least_us <= item.positive() <= most_us:
        item.expected(f"{least_us:.4g} to {most_us:.4g} µs for a length of {length_km:g} km")
    return item.positive()


def _length_km(item: Field, stem: str) -> float | None:
    keys = _length_keys(stem)
    key = item.one_of(keys)
    if key is None:
        return None
    length_km = item[key].number(0, MAX_LENGTH_KM / keys[key]) * keys[key]
    return length_km if length_km > 1e-9 else 0.0


def _complex(item: Field) -> complex:
    if isinstance(item.value, dict):
        item.only("magnitude", "angle_deg")
        angle = math.radians(item["angle_deg"].number(-180, 180))
        return cmath.rect(item["magnitude"].number(0), angle)
    if not isinstance(item.value, list | tuple) or len(item.value) != 2:
        item.expected("[R, X] or {magnitude: ..., angle_deg: ...}")
    return complex(*(part.number() for part in item.items(2)))


def _inductive(item: Field) -> complex:
    ohm = _complex(item)
    if ohm.real < 0 or ohm.imag < 1e-9:
        item.fail(f"R must not be negative and X must be above 0, found [{ohm.real}, {ohm.imag}]")
    return ohm


def _ohm_per_km(item: Field, stem: str, length_km: float, section: Field) -> complex:
    keys = _impedance_keys(stem, length_km)
    key = item.one_of(keys) or f"{stem}_ohm_per_km"
    # A mutual is negative where the other circuit's direction is taken the other way.
    ohm = _complex(item[key]) if stem == "z0m" else _inductive(item[key])
    if "secondary" in key:
        ct_ratio, vt_ratio = read_ratio(section["ct_ratio"]), read_ratio(section["vt_ratio"])
        if not ct_ratio or not vt_ratio:
            item[key].fail("secondary ohms need the section's ct_ratio and vt_ratio")
        ohm *= vt_ratio / ct_ratio
    return ohm / keys[key]


def _susceptance(item: Field, stem: str, length_km: float) -> float | None:
    keys = _spread_keys(stem, length_km)
    key = item.one_of(keys)
    return item[key].number(0) / keys[key] if key else None


def _matrix(item: Field, stem: str, length_km: float) -> Matrix | None:
    keys = _spread_keys(stem, length_km)
    if not (key := item.one_of(keys)):
        return None
    rows = [[cell.number() / keys[key] for cell in row.items(9)] for row in item[key].items(9)]
    if [len(row) for row in rows] != [3, 3, 3]:
        item[key].fail("must be three rows of three numbers")
    largest = max(abs(cell) for row in rows for cell in row)
    if any(abs(rows[i][j] - rows[j][i]) > 0.01 * largest for i in range(3) for j in range(i)):
        item[key].fail("must be symmetrical about its diagonal")
    return tuple(map(tuple, rows))


def _mutual(item: Field, length_km: float, section: Field) -> Mutual:
    item.only(*MUTUAL_KEYS)
    from_km, to_km = _length_km(item, "from") or 0.0, _length_km(item, "to")
    end_km = length_km if to_km is None else to_km
    if not from_km < end_km <= length_km * (1 + 1e-6):
        item.fail(f"the coupled stretch must lie within the section's {length_km:g} km")
    return Mutual(
        item["line"].text(),
        _ohm_per_km(item, "z0m", end_km - from_km, section),
        item["same_buses"].flag(),
        from_km,
        None if to_km is None else min(to_km, length_km),
    )


def _tap(item: Field) -> Tap:
    item.only("node", "rating_mva", "winding")
    winding = item["winding"].choice("delta", "wye", "grounded_wye")
    return Tap(item["node"].text(), item["rating_mva"].positive(), winding)


def _tolerances(item: Field) -> Tolerances:
    names = [each.name for each in fields(Tolerances)]
    item.only(*names)
    return Tolerances(**{name: item[name].number(0, 100) for name in names if item[name]})


def _towers(item: Field, sections: tuple[Section, ...]) -> tuple[Tower, ...]:
    if isinstance(item.value, str):
        return ()
    only_section = sections[0].name if len(sections) == 1 else None
    return tuple(_tower(each, only_section) for each in item.items(MAX_TOWERS))


def _tower(item: Field, only_section: str | None) -> Tower:
    item.only(*TOWER_KEYS, *SPAN_KEYS)
    placed = item["latitude"] or item["longitude"]
    return Tower(
        item["structure"].text(),
        item["section"].text(only_section),
        item["latitude"].number(-90, 90) if placed else None,
        item["longitude"].number(-180, 180) if placed else None,
        _length_km(item, "span"),
        item["access_notes"].text("", MAX_NOTES_LENGTH),
    )
