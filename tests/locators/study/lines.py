"""Lines of each kind, for tests of the physics."""

from dataclasses import replace

from locators.line import (
    Line,
    Mutual,
    Section,
    SeriesCapacitor,
    ShuntReactor,
    Source,
    Tap,
    Terminal,
)

S = Terminal("S", source=Source(1.2 + 14j, 2 + 18j))
R = Terminal("R", source=Source(3 + 25j, 6 + 40j))
T = Terminal("T", source=Source(4 + 40j, 5 + 30j))


def overhead(name, start, end, length_km, **changes):
    section = Section(name, start, end, length_km, 0.055 + 0.49j, 0.33 + 1.31j)
    return replace(section, **{"b1_us_per_km": 3.3, "b0_us_per_km": 2.1, **changes})


def line_of(*sections, terminals=(S, R), **changes):
    return Line("Test line", 230, 60, terminals, sections, **changes)


PLAIN = line_of(overhead("S1", "S", "R", 100))
#: With no charging current, the lumped equations are exact.
SHORT = line_of(overhead("S1", "S", "R", 40, b1_us_per_km=None, b0_us_per_km=None))
TEE = line_of(
    overhead("S1", "S", "J", 50),
    overhead("S2", "R", "J", 30),
    overhead("S3", "J", "T", 20, z1_ohm_per_km=0.1 + 0.42j),
    terminals=(S, R, T),
)
CABLE = line_of(
    overhead("S1", "S", "J", 40),
    Section("S2", "J", "K", 8, 0.02 + 0.19j, 0.15 + 0.09j, "cable", 60),
    overhead("S3", "R", "K", 25),
)
DOUBLE = line_of(overhead("S1", "S", "R", 100, mutuals=(Mutual("Twin", 0.27 + 0.8j, True),)))
PART_COUPLED = line_of(
    overhead("S1", "S", "R", 100, mutuals=(Mutual("Twin", 0.27 + 0.8j, True, 20, 70),))
)
TAPPED = line_of(
    overhead("S1", "S", "J", 40),
    overhead("S2", "J", "R", 35),
    overhead("S3", "J", "MILL", 6),
    taps=(Tap("MILL", 40),),
)
COMPENSATED = line_of(
    overhead("S1", "S", "R", 250),
    terminals=(
        replace(S, series_capacitor=SeriesCapacitor(40), shunt_reactor=ShuntReactor(20)),
        replace(R, series_capacitor=SeriesCapacitor(15, "line_side")),
    ),
)
UNTRANSPOSED = line_of(
    overhead(
        "S1",
        "S",
        "R",
        100,
        r_abc_ohm_per_km=((0.15, 0.09, 0.09), (0.09, 0.14, 0.09), (0.09, 0.09, 0.15)),
        x_abc_ohm_per_km=((0.76, 0.29, 0.24), (0.29, 0.77, 0.29), (0.24, 0.29, 0.76)),
        b_abc_us_per_km=((2.85, -0.5, -0.2), (-0.5, 3.0, -0.5), (-0.2, -0.5, 2.85)),
    )
)
