"""Which columns of a register hold what, and in which units."""

from ingest.assets.headings import LENGTH_UNITS, Columns, choose_columns, guess_columns, length_unit
from ingest.assets.registers import vocabulary
from ingest.assets.review import Review
from ingest.assets.table import Table
from ingest.errors import InputError

IMPEDANCES = ("x1", "r1", "z1", "x0", "r0", "z0", "x0m", "r0m")
#: Roles that share a unit unless their headings say otherwise.
FAMILIES = (
    (("length", "total_length", "mutual_from", "mutual_to"), LENGTH_UNITS),
    (IMPEDANCES, vocabulary.IMPEDANCE_UNITS),
    (("b1", "b0"), vocabulary.SHUNT_UNITS),
)


def ask_columns(table: Table, review: Review) -> Columns:
    roles = {name: vocabulary.ROLES[name] for name in vocabulary.SHOWN}
    columns = choose_columns(table, roles, guess_columns(table, vocabulary.ROLES), review)
    needs = {
        "the line's name, or its two ends": any(r in columns for r in ("line", "from", "ends")),
        "the length": "length" in columns,
        "R1 and X1, or Z1 and its angle": any(
            a in columns and b in columns for a, b in (("r1", "x1"), ("z1", "z1_angle"))
        ),
    }
    if missing := [what for what, met in needs.items() if not met]:
        raise InputError(columns.table.filename, f"no column is chosen for {'; '.join(missing)}")
    return columns


def ask_units(columns: Columns, review: Review) -> dict[str, str] | None:
    units, settled = {}, True
    for family, options in FAMILIES:
        shared = None
        for role in (role for role in family if role in columns):
            heading = columns.heading(role)
            is_length = options is LENGTH_UNITS
            stated = length_unit(heading) if is_length else vocabulary.stated_unit(heading, options)
            label = f"Unit of {columns.table.column_name(columns.index[role])}"
            unit = review.ask(f"unit.{role}", label, options, stated or shared)
            if unit is None:
                settled = False
                break
            units[role], shared = unit, shared or unit
    return units if settled else None
