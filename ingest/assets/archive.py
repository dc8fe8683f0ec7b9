"""Zip archives opened in memory, within limits."""

import io
import lzma
import zipfile
import zlib

from ingest.assets.limits import MAX_ARCHIVE_MEMBERS, MAX_EXPANDED_BYTES, MEGABYTE
from ingest.errors import InputError

DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def unzip(data: bytes, filename: str, limit: int = MAX_EXPANDED_BYTES) -> dict[str, bytes]:
    """Return each member by its name in the archive."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename[-1:] != "/"]
            if len(members) > MAX_ARCHIVE_MEMBERS:
                cause = f"the archive holds more than {MAX_ARCHIVE_MEMBERS:,} files"
            elif sum(member.file_size for member in members) > limit:
                cause = f"the archive expands past the limit of {limit // MEGABYTE} MB"
            else:
                return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except RuntimeError as error:
        raise InputError(filename, "the archive is encrypted or oddly compressed") from error
    except DAMAGE as error:
        raise InputError(filename, "the archive is damaged or cut short") from error
    raise InputError(filename, cause)
