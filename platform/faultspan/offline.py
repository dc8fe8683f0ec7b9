"""Locating from files on disk, with no database and no server."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from ingest.assets.line_file import load_line
from ingest.matching import assign_records
from locators.line import Line
from locators.locate import locate
from locators.result import Result

FilePath = str | PathLike[str]


def locate_files(line: Line | FilePath, files: Iterable[FilePath | tuple[str, FilePath]]) -> Result:
    """Locate one event. Each file is a path, or a terminal's name and a path.

    Raises ``InputError`` for a file that cannot be used.
    """
    if not isinstance(line, Line):
        line = load_line(Path(line))
    named = [(f[0], Path(f[1])) if isinstance(f, tuple) else (None, Path(f)) for f in files]
    return locate(line, assign_records(line, named))
