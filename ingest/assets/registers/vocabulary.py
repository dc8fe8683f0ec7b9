"""What registers call their columns and units, in several languages."""

import re

from ingest.assets.headings import Role

ZERO = r"zero|cero|null|homopola\w+|[rxbczl] ?[0o](mag)?"
MUTUAL = r"mutu\w+|[rxz] ?0? ?m0?|coupl\w+"
LENGTH = r"length|len|long|longitud|longueur|lange|laenge|lunghezza|comprimento|extensao|длина"
KV = r"k ?v|voltage|volt|tension|tensao|voltaje|spannung|vn|un|напряжение"
RESISTANCE = r"resist\w+|widerstand"
REACTANCE = r"react\w+|induct\w+|reat\w+|reaktanz"
SHUNT = r"suscept\w+|charging|capacitanc\w+"
IMPEDANCE = r"imped\w+"
ANGLE = r"ang|angle|angulo|winkel|deg|degrees|rad"
#: (Z0 - Z1) / 3 Z1, as the makers of distance relays name it.
K0 = r"k ?[0o]|k ?z ?n?|k ?[ne]|ze per zl|(residual|earth|ground|zero seq\w*) (fault )?comp\w*"
IMAGINARY = r"im|imag\w*"
NOT_A_VALUE = r"negative|tolerance|surge|^z base|[rxz][01]? per [rxz][01]?"
START = r"from|desde|origen|origem|von|sending|local|depart"
END = r"to|hasta|destino|nach|receiving|remote|arrivee"
STATION = r"substation|station|bus|terminal|end|subestacion|node"


def _zero_sequence(label: str, symbol: str, name: str, *further: str) -> Role:
    patterns = (rf"{symbol} ?(0|o|zero)(ch|mag)?", rf"({name}).*({ZERO})|({ZERO}).*({name})")
    return Role(label, (*patterns, *further), unless=rf"{ANGLE}|{NOT_A_VALUE}")


def _positive_sequence(label: str, symbol: str, name: str, *further: str) -> Role:
    patterns = (rf"{symbol} ?(1|pos)(mag)?", name, rf"^{symbol}(ch)?")
    return Role(label, (*patterns, *further), unless=rf"{ZERO}|{MUTUAL}|{ANGLE}|{NOT_A_VALUE}")


#: In the order in which they claim columns, so the more particular come first.
ROLES = {
    "line_details": Role("Other line data (JSON)", ("^line details$",)),
    "section_details": Role("Other section data (JSON)", ("^section details$",)),
    "same_buses": Role("Coupled line has the same buses", ("^same buses$",)),
    "mutual_from": Role("Coupling starts at", ("(mutual|coupled|coupling) (from|start)",)),
    "mutual_to": Role("Coupling ends at", ("(mutual|coupled|coupling) (to|end) (km|mi|m|ft)",)),
    "r0m": Role("Mutual R0", ("r ?0? ?m0?", rf"(r0?|{RESISTANCE}) mutu\w+|mutual (r0?|resi\w+)")),
    "x0m": Role("Mutual X0", ("x ?0? ?m0?", rf"(x0?|{REACTANCE}) mutu\w+|mutual (x0?|reac\w+)")),
    "z0m": Role("Mutual Z0, as R+jX", ()),
    "mutual_line": Role(
        "Coupled line",
        (r"(mutual|coupled|parallel) (line|circuit|with|to)", r"circuitos? con|acoplad\w"),
    ),
    "k0_angle": Role("k0 angle", (rf"({K0})1?\b.*\b({ANGLE})|({ANGLE}) ({K0})|k0 ?a(ng)?1?",)),
    "k0_imaginary": Role(
        "k0's imaginary part", (rf"({K0})1?\b.*\b({IMAGINARY})|({IMAGINARY}) ({K0})",)
    ),
    "k0": Role("k0", (rf"({K0})(m|mag)?1?",), unless=rf"{ANGLE}|mutu\w+"),
    "z0_over_z1_angle": Role("Z0/Z1 angle", (rf"z0 per z1 ({ANGLE})",)),
    "z0_over_z1": Role("Z0/Z1", ("z0 per z1",)),
    "re_over_rl": Role("RE/RL", ("r[eg] per rl|^kr",)),
    "xe_over_xl": Role("XE/XL", ("x[eg] per xl|^kx",)),
    "r0_over_r1": Role("R0/R1", ("r0 per r1?",)),
    "x0_over_x1": Role("X0/X1", ("x0 per x1?",)),
    "z1_angle": Role("Z1 angle", (rf"z1 ?({ANGLE})|line angle|angle z1",)),
    "z0_angle": Role("Z0 angle", (rf"z0 ?({ANGLE})|angle z0",)),
    "r0": _zero_sequence("R0", "r", RESISTANCE),
    "x0": _zero_sequence("X0", "x", REACTANCE, r"l ?0\b.*\b[mu]h"),
    "b0": _zero_sequence("B0 or C0", "[bc]", SHUNT),
    "r1": _positive_sequence("R1", "r", RESISTANCE),
    "x1": _positive_sequence("X1", "x", REACTANCE, r"^l1?\b.*\b[mu]h"),
    "b1": _positive_sequence("B1 or C1", "[bc]", SHUNT),
    "z0": _zero_sequence("Z0", "z", IMPEDANCE),
    "z1": _positive_sequence("Z1", "z", IMPEDANCE),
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
COMPLEX_ROLES = {
    "k0": ROLES["k0"],
    "z0_over_z1": ROLES["z0_over_z1"],
    "z0m": Role(ROLES["z0m"].label, (MUTUAL,)),
    "z0": Role(ROLES["z0"].label, (ZERO,)),
    "z1": Role(ROLES["z1"].label, (rf"[rz] ?1|pos\w*|{IMPEDANCE}", "^[rz]"), unless=NOT_A_VALUE),
}
#: The order in which people expect to see them.
SHOWN = (
    *("line", "circuit", "section", "from", "to", "ends", "nominal_kv", "frequency_hz", "kind"),
    *("length", "total_length", "x1", "r1", "x0", "r0", "b1", "b0"),
    *("z1", "z1_angle", "z0", "z0_angle", "k0", "k0_angle", "k0_imaginary"),
    *("z0_over_z1", "z0_over_z1_angle"),
    *("re_over_rl", "xe_over_xl", "r0_over_r1", "x0_over_x1", "ct_ratio", "vt_ratio", "base_mva"),
    *("mutual_line", "x0m", "r0m", "z0m", "mutual_from", "mutual_to", "same_buses"),
    *("line_details", "section_details"),
)
CABLE = re.compile(r"cable|kabel|cabo|cavo|under|subter|souterr|submar|xlpe|\b(ug|cs)\b|кабел")
