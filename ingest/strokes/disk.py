"""The lists of strokes among files on disk."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ingest.assets.sheets import OLD_EXCEL
from ingest.errors import InputError
from ingest.strokes.finding import Found, find_lists
from ingest.strokes.reading import is_stroke_list, read_strokes
from ingest.strokes.rows import HEAD_BYTES, MAX_BYTES, TooLarge
from locators.lightning.strokes import Strokes
from locators.record import Notice


def take_strokes(paths: Sequence[Path]) -> tuple[Strokes | None, set[Path]]:
    """Return the strokes in these files, if any is a list, and the files that hold nothing else.

    A list that cannot be read costs only itself, with a warning; one past a limit is refused.
    """
    found = {path: lists_in(path) for path in paths}
    parts = [_read(*item) for each in found.values() for item in each.lists.items()]
    spent = {path for path, each in found.items() if not each.has_more}
    return Strokes.joined(parts) if parts else None, spent


def lists_in(path: Path) -> Found:
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
            if head.startswith((b"PK", OLD_EXCEL)) or is_stroke_list(str(path), head):
                return find_lists(str(path), head + file.read(MAX_BYTES))
    except OSError:
        pass  # The readers of records will name the cause.
    return Found({}, has_more=True)


def _read(filename: str, data: bytes) -> Strokes:
    try:
        return read_strokes(filename, data).strokes
    except TooLarge:
        raise
    except InputError as error:
        notice = Notice("strokes_unreadable", f"{error}. Its strokes were not used.")
        return replace(Strokes.from_columns({}), warnings=(notice,))
