"""Tower lists."""

from ingest.assets.table import read_table
from ingest.errors import InputError
from locators.line import Line, Tower


def read_towers(data: bytes, filename: str, line: Line) -> tuple[Tower, ...]:
    """Read the tower list that a line file names."""
    table = read_table(data, filename)
    header = [heading.lower() for heading in table.header]
    try:
        name, section, *place = map(header.index, ("structure", "section", "latitude", "longitude"))
    except ValueError as error:
        cause = "it needs the columns structure, section, latitude and longitude"
        raise InputError(filename, cause) from error
    return tuple(
        Tower(table.text(n, name), table.text(n, section), *(table.number(n, c) for c in place))
        for n in range(len(table.rows))
    )
