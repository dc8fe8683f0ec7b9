"""Why no reader knows a file: a limit, a table with other headings, or another format."""

from pathlib import PurePath

from ingest.assets.table import read_table
from ingest.errors import InputError
from ingest.records import limits
from ingest.records.errors import UnknownFormat

KNOWN = "COMTRADE, SEL .CEV, a PMU table, C37.118 frames or a capture of them, or a zip of these"
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_NEEDED = (
    "PMU data needs a time and each phasor's magnitude and angle; towers need a position or a "
    "chainage, and lines their impedances, and both are read by an import"
)


def refusal(filename: str, data: bytes) -> UnknownFormat:
    suffix = PurePath(filename).suffix.lower()
    try:
        if suffix == ".cev":
            limits.check_event_report(filename, len(data))
        if data and suffix in _TABLES:
            headings = ", ".join(filter(None, read_table(data, filename).header))
            found = f"its headings are {headings[:200]}" if headings else "it has no headings"
            return UnknownFormat(filename, f"the table is not understood: {found}. {_NEEDED}")
    except InputError as error:
        return UnknownFormat(filename, error.cause, error.place)
    cause = f"the file is not a record in a known format ({KNOWN})"
    return UnknownFormat(filename, cause if data else "the file is empty")
