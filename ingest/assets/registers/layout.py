"""Which columns of a register hold what, and in which units."""

import re
from collections.abc import Mapping

from ingest.assets.headings import Columns, choose_columns, guess_columns, no_column_for, words
from ingest.assets.registers import vocabulary
from ingest.assets.registers.complex_cells import holds_complex
from ingest.assets.registers.electrical_units import REACTIVE, SERIES, SHUNT, stem_of
from ingest.assets.review import Review
from ingest.assets.table import Table
from ingest.assets.units import LENGTH, Measures, unit_columns

IMPEDANCES = ("x1", "r1", "z1", "x0", "r0", "z0", "x0m", "r0m", "z0m")
#: Roles that share a unit unless their headings say otherwise.
FAMILIES = (
    (("length", "total_length", "mutual_from", "mutual_to"), LENGTH),
    (IMPEDANCES, SERIES),
    (("b1", "b0"), SHUNT),
)
QUANTITIES = (SERIES, SHUNT, LENGTH)
BARE_ANGLE = re.compile(rf"(({vocabulary.ANGLE}) ?)+")


def guess_register_columns(table: Table) -> dict[str, int]:
    """A column of complex numbers is a whole impedance, even if it is headed R1+jX1."""
    whole = {n for n in range(len(table.header)) if holds_complex(table, n)}
    guesses = guess_columns(table, vocabulary.ROLES, {*unit_columns(table, QUANTITIES), *whole})
    others = set(range(len(table.header))) - whole
    guesses |= guess_columns(table, vocabulary.COMPLEX_ROLES, others)
    for role in guesses.keys() & {"z1", "z0", "k0", "z0_over_z1"}:
        following = guesses[role] + 1
        if following < len(table.header) and BARE_ANGLE.fullmatch(words(table.header[following])):
            guesses.setdefault(f"{role}_angle", following)
    return guesses


def gives_z1(table: Table, index: Mapping[str, int]) -> bool:
    if {"r1", "x1"} <= index.keys():
        return True
    return "z1" in index and ("z1_angle" in index or holds_complex(table, index["z1"]))


def ask_columns(table: Table, review: Review) -> Columns:
    roles = {name: vocabulary.ROLES[name] for name in vocabulary.SHOWN}
    columns = choose_columns(table, roles, guess_register_columns(table), review)
    needs = {
        "the line's name, or its two ends": any(r in columns for r in ("line", "from", "ends")),
        "the length": "length" in columns,
        "R1 and X1, or Z1 and its angle": gives_z1(table, columns.index),
    }
    if missing := [what for what, met in needs.items() if not met]:
        raise no_column_for("; ".join(missing), table)
    return columns


def ask_units(columns: Columns, review: Review) -> Measures | None:
    measures, settled = Measures(columns, unit_columns(columns.table, QUANTITIES)), True
    for family, quantity in FAMILIES:
        roles = [role for role in family if role in columns]
        measures.quantities |= dict.fromkeys(roles, quantity)
        shared = None
        for role in roles:
            if (unit := measures.ask(role, quantity, review, shared)) is None:
                settled = False
                break
            # A resistance is never in henries.
            lends = unit in quantity.options and not (
                quantity is SERIES and stem_of(unit) in REACTIVE
            )
            shared = shared or (unit if lends else None)
    return measures if settled else None
