"""Picking the lists of strokes out from among an event's files."""

from dataclasses import dataclass

from ingest.errors import InputError
from ingest.records import archive
from ingest.records.sets import companion_key, suffix_of
from ingest.strokes.reading import is_stroke_list


@dataclass(frozen=True)
class Found:
    """The lists that a file is or, if it is an archive, holds."""

    lists: dict[str, bytes]
    #: Whether anything is left for the readers of records.
    has_more: bool


def find_lists(filename: str, data: bytes) -> Found:
    try:
        files = archive.unpack(filename, data) if archive.detect(data) else {filename: data}
    except InputError:
        return Found({}, has_more=True)  # The readers of records will name the damage.
    # Trying a thousand records' samples as tables would take most of a minute.
    records = {companion_key(name) for name in files if suffix_of(name) == ".cfg"}
    loose = {name: content for name, content in files.items() if companion_key(name) not in records}
    lists = {name: content for name, content in loose.items() if is_stroke_list(name, content)}
    others = [name for name in files if name not in lists]
    return Found(lists, has_more=not lists or any(map(_may_be_a_record, others)))


def _may_be_a_record(name: str) -> bool:
    """An export often comes zipped with its notes and its map."""
    stem, _, suffix = name.lower().rpartition("/")[2].rpartition(".")
    return stem not in ("readme", "license") and suffix not in ("pdf", "png", "kml", "html", "md")
