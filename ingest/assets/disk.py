"""Files named on a command line, with the companions that lie beside them."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from ingest.assets.limits import MAX_FILE_BYTES, read_file
from ingest.assets.line_file import parse_line
from ingest.assets.sources import kind_of
from ingest.errors import InputError

COMPANIONS = {"psse_raw": (".seq",), "shapefile": (".shx", ".dbf", ".prj", ".cpg")}


def load_files(paths: Iterable[Path]) -> dict[str, bytes]:
    """Return each file by its path from the folder that they share."""
    loaded = {}
    for path in (Path(os.path.normpath(path.absolute())) for path in paths):
        loaded[path] = read_file(path, MAX_FILE_BYTES)
        for companion in _companions(path, loaded[path]):
            loaded[companion] = read_file(companion, MAX_FILE_BYTES)
    levels = zip(*(path.parent.parts for path in loaded), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return {"/".join(path.parts[shared:]): data for path, data in loaded.items()}


def _companions(path: Path, data: bytes) -> Iterator[Path]:
    kind = kind_of(path.name, data)
    if kind == "line_file":
        with suppress(InputError):  # The import itself reports it.
            named = parse_line(data, path.name)[1]
            if named and (towers := Path(os.path.normpath(path.parent / named))).is_file():
                yield towers
                yield from _beside(towers, COMPANIONS["shapefile"])
    else:
        yield from _beside(path, COMPANIONS.get(kind, ()))


def _beside(path: Path, suffixes: tuple[str, ...]) -> Iterator[Path]:
    wanted = {f"{path.stem}{suffix}".lower() for suffix in suffixes}
    return (other for other in path.parent.iterdir() if other.name.lower() in wanted)
