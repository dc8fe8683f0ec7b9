"""What registers call their columns and units, in several languages."""

import re

from ingest.assets.headings import Role, length_unit

ZERO = r"zero|cero|null|homopola\w+|[rxbcz] ?[0o]"
MUTUAL = r"mutu\w+|[rxz] ?0? ?m0?|coupl\w+"
LENGTH = r"length|len|long|longitud|longueur|lange|laenge|lunghezza|comprimento|extensao|длина"
KV = r"kv|voltage|volt|tension|tensao|voltaje|spannung|vn|un|напряжение"
RESISTANCE = r"resist\w+|widerstand"
REACTANCE = r"react\w+|reat\w+|reaktanz"
SHUNT = r"suscept\w+|charging|capacitanc\w+"
ANGLE = r"ang|angle|angulo|deg|degrees"
START = r"from|desde|origen|origem|von|sending|local|depart"
END = r"to|hasta|destino|nach|receiving|remote|arrivee"
STATION = r"substation|station|bus|terminal|end|subestacion|node"


def _zero_sequence(label: str, symbol: str, name: str) -> Role:
    patterns = (rf"{symbol} ?(0|o|zero)(ch)?", rf"({name}).*({ZERO})|({ZERO}).*({name})")
    return Role(label, patterns, unless=ANGLE)


def _positive_sequence(label: str, symbol: str, name: str) -> Role:
    patterns = (rf"{symbol} ?(1|pos)", name, rf"^{symbol}(ch)?")
    return Role(label, patterns, unless=rf"{ZERO}|{MUTUAL}|{ANGLE}|negative")


#: In the order in which they claim columns, so the more particular come first.
ROLES = {
    "line_details": Role("Other line data (JSON)", ("^line details$",)),
    "section_details": Role("Other section data (JSON)", ("^section details$",)),
    "same_buses": Role("Coupled line has the same buses", ("^same buses$",)),
    "mutual_from": Role("Coupling starts at", ("(mutual|coupled|coupling) (from|start)",)),
    "mutual_to": Role("Coupling ends at", ("(mutual|coupled|coupling) (to|end) (km|mi|m|ft)",)),
    "r0m": Role("Mutual R0", ("r ?0? ?m0?", rf"(r0?|{RESISTANCE}) mutu\w+|mutual (r0?|resi\w+)")),
    "x0m": Role("Mutual X0", ("x ?0? ?m0?", rf"(x0?|{REACTANCE}) mutu\w+|mutual (x0?|reac\w+)")),
    "mutual_line": Role(
        "Coupled line",
        (r"(mutual|coupled|parallel) (line|circuit|with|to)", r"circuitos? con|acoplad\w"),
    ),
    "z1_angle": Role("Z1 angle", (rf"z1 ?({ANGLE})|line angle",)),
    "z0_angle": Role("Z0 angle", (rf"z0 ?({ANGLE})",)),
    "r0": _zero_sequence("R0", "r", RESISTANCE),
    "x0": _zero_sequence("X0", "x", REACTANCE),
    "b0": _zero_sequence("B0 or C0", "[bc]", SHUNT),
    "r1": _positive_sequence("R1", "r", RESISTANCE),
    "x1": _positive_sequence("X1", "x", REACTANCE),
    "b1": _positive_sequence("B1 or C1", "[bc]", SHUNT),
    "z1": Role("Z1 magnitude", ("z1 ?(mag)?",), unless=f"{ANGLE}|percent tolerance"),
    "z0": Role("Z0 magnitude", ("z0 ?(mag)?",), unless=f"{ANGLE}|percent tolerance"),
    "ct_ratio": Role("CT ratio", ("ctr|ct ratio|rtc",)),
    "vt_ratio": Role("VT ratio", ("[pv]tr|[pv]t ratio|rtp",)),
    "base_mva": Role("Base MVA", ("base mva|mva base|sbase",)),
    "length": Role(
        "Length",
        (rf"^(?!.*\btotal\b).*\b({LENGTH})", LENGTH, r"^(km|miles|mi|l km)$|^ll|distance"),
    ),
    "total_length": Role("Whole line's length", (rf"total.*({LENGTH})|({LENGTH}).*total",)),
    "frequency_hz": Role("Frequency (Hz)", (r"hz|freq|frequency|frecuencia",)),
    "nominal_kv": Role("Voltage (kV)", (rf"nom\w*.*({KV})|({KV}).*nom\w*", KV), r"max\w*|min\w*"),
    "kind": Role(
        "Overhead or cable",
        ("^kind$", r"(type|tipo).*(tramo|section|trecho)|section type", "construction|type|tipo"),
        unless="uso|conductor|tower",
    ),
    "from": Role("From", (f"({START}).*name", START, rf"({STATION}) ?(1|a|i)|^de$")),
    "to": Role("To", (f"({END}).*name", END, rf"({STATION}) ?(2|b|j)|^para$")),
    "ends": Role("Both ends, as A - B", ("substations|subestaciones|subestacoes|terminals|ends",)),
    "section": Role("Section", (r"^(section|segment|tramo|trecho|abschnitt)( name| no| id)?$",)),
    "circuit": Role("Circuit", (r"^(ckt|cct|circuit|circuito)( no| id| number)?$",)),
    "line": Role(
        "Line name",
        (
            r"^(line|line name|name|nombre|nome|nom|linea|linha|ligne|leitung)$",
            r"name|nombre|nome|nom|наименование",
            r"line|linea|linha|ligne|leitung|branch|feeder|id",
        ),
        unless="operator|owner|type|tipo",
    ),
}
#: The order in which people expect to see them.
SHOWN = (
    *("line", "circuit", "section", "from", "to", "ends", "nominal_kv", "frequency_hz", "kind"),
    *("length", "total_length", "x1", "r1", "x0", "r0", "b1", "b0"),
    *("z1", "z1_angle", "z0", "z0_angle", "ct_ratio", "vt_ratio", "base_mva"),
    *("mutual_line", "x0m", "r0m", "mutual_from", "mutual_to", "same_buses"),
    *("line_details", "section_details"),
)
CABLE = re.compile(r"cable|kabel|cabo|cavo|under|subter|souterr|submar|xlpe|\b(ug|cs)\b|кабел")
PER = {"_per_km": "/km", "_per_mi": "/mile", "_per_kft": "/1000 ft", "_per_m": "/m", "": " in all"}
IMPEDANCE_UNITS = {f"ohm{per}": f"Ω{label}" for per, label in PER.items()} | {
    "secondary_ohm": "secondary Ω in all",
    "pu": "per unit",
    "percent": "per cent",
}
SHUNT_UNITS = {
    f"{unit}{per}": f"{symbol}{label}"
    for unit, symbol in {"us": "µS", "s": "S", "nf": "nF", "uf": "µF"}.items()
    for per, label in PER.items()
} | {"pu": "per unit", "percent": "per cent", "mvar": "Mvar of charging"}


def stated_unit(heading: str, units: dict[str, str]) -> str | None:
    """Return the unit that a plain heading names, if it is one of ``units``."""
    stems = {
        "pu": "pu|p u|per unit",
        "percent": "percent|pct",
        "secondary_ohm": r"sec|secondary|secundari\w+",
        "ohm": r"ohms?|ohmios|ом",
        "us": r"us|u s|umhos?|micro ?(s|siemens|mhos?)",
        "nf": "nf",
        "uf": "uf",
        "mvar": "mvar",
        "s": "s|siemens|mhos?",
    }
    stem = next((s for s, names in stems.items() if re.search(rf"\b({names})\b", heading)), None)
    per = length_unit(heading)
    if stem is None and per and "ohm" in units:
        stem = "ohm"
    unit = f"{stem}_per_{per}" if per else stem
    return unit if unit in units else None
