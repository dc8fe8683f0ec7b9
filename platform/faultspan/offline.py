"""Working from files on disk, with no database and no server."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ingest.assets import line_file
from ingest.assigning import assign_event
from ingest.errors import InputError
from ingest.strokes.disk import take_strokes
from locators.grouping import signatures
from locators.lightning.cause import with_cover_checked
from locators.line import Line
from locators.locate import locate
from locators.record import Notice, Record
from locators.result import Result

FilePath = str | PathLike[str]


def load_line(path: FilePath) -> Line:
    """Read a line file and its towers. Raises ``InputError``."""
    return line_file.load_line(Path(path))


def locate_files(line: Line | FilePath, files: Iterable[FilePath | tuple[str, FilePath]]) -> Result:
    """Locate one event. Each file is a path, or a terminal's name and a path.

    Lists of lightning strokes may be among them.
    Raises ``InputError`` for a file that cannot be used.
    """
    if not isinstance(line, Line):
        line = load_line(line)
    named: list[tuple[str | None, Path]] = [
        (f[0], Path(f[1])) if isinstance(f, tuple) else (None, Path(f)) for f in files
    ]
    strokes, lists = take_strokes([path for _, path in named])
    named = [(terminal, path) for terminal, path in named if path not in lists]
    if lists and not named:
        raise InputError(str(min(lists)), "this is a list of strokes; give the records too")
    records = assign_event(line, named)
    result = locate(line, records.ordinary, waves=records.waves, strokes=strokes)
    notices = (*_several_faults(line, records.ordinary), *records.notices)
    return with_cover_checked(replace(result, warnings=(*result.warnings, *notices)), strokes)


def _several_faults(line: Line, records: Mapping[str, Record]) -> Iterator[Notice]:
    """A result holds one place, and the fault that left the line out may be the other."""
    for terminal, record in records.items():
        faults = [each for _, each in signatures(line, terminal, record) if each.shows == "fault"]
        if len(faults) > 1:
            times = " and ".join(f"{each.inception_s or 0:.2f} s" for each in faults)
            message = (
                f"{terminal}'s record shows separate faults at {times}, and this answer is of "
                "one only. Upload the records to a server, which locates each."
            )
            yield Notice("second_fault", message)
            return


def inspect_files(paths: Iterable[FilePath]) -> dict[str, Any]:
    """Return what ``faultspan inspect --json`` prints. Raises ``InputError``."""
    # Every reader of every format: more than locating needs to load.
    from ingest import inspection

    return inspection.inspect_files([Path(path) for path in paths])
