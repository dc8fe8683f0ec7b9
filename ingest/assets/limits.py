"""How much the readers take on. Each limit is well above what a large utility holds."""

from pathlib import Path

from ingest.errors import InputError

MEGABYTE = 1_000_000
MAX_LINE_FILE_BYTES = 10 * MEGABYTE
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_EXPANDED_BYTES = 500 * MEGABYTE
MAX_ARCHIVE_MEMBERS = 2_000
MAX_ARCHIVE_DEPTH = 2
MAX_NESTING = 40
MAX_VALUES = 500_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 20_000_000
MAX_SECTIONS = 200
MAX_TOWERS = 20_000
MAX_NAME_LENGTH = 100


def check_size(data: bytes, filename: str, limit: int = MAX_FILE_BYTES) -> None:
    if len(data) > limit:
        raise InputError(filename, f"the file is larger than the limit of {limit // MEGABYTE} MB")


def read_file(path: Path, limit: int = MAX_LINE_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(str(path), f"cannot be opened: {error.strerror}") from error
    check_size(data, path.name, limit)
    return data
