"""Zip archives, whatever their suffix (``.zip``, ``.ZIC``), opened within limits."""

import io
import zipfile
import zlib
from dataclasses import dataclass

from ingest.errors import InputError
from ingest.records import limits

_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)


@dataclass
class _Budget:
    size_bytes: int
    members: int


def detect(data: bytes) -> bool:
    """A workbook or a KMZ is a zip too, but holds no records."""
    is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    ends = data[:2000] + data[-8000:]
    return is_zip and not any(m in ends for m in (b"[Content_Types].xml", b"mimetypeapplication/"))


def unpack(filename: str, data: bytes) -> dict[str, bytes]:
    """Return every file inside, named ``archive/member``, with nested archives opened."""
    budget = _Budget(limits.MAX_EXPANDED_BYTES, limits.MAX_ARCHIVE_MEMBERS)
    return _unpack(filename, data, budget, depth=1)


def _unpack(filename: str, data: bytes, budget: _Budget, depth: int) -> dict[str, bytes]:
    if depth > limits.MAX_ARCHIVE_DEPTH:
        raise InputError(filename, f"archives are nested over {limits.MAX_ARCHIVE_DEPTH} deep")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if _is_content(member)]
            _spend(filename, budget, members)
            contents = {f"{filename}/{m.filename}": _member(archive, m) for m in members}
    except InputError:
        raise
    except _BROKEN as error:
        raise InputError(filename, f"the archive is cut or damaged ({error})") from error
    files: dict[str, bytes] = {}
    for name, content in contents.items():
        files |= _unpack(name, content, budget, depth + 1) if detect(content) else {name: content}
    return files


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        # A bounded read, since the size that the archive states may be a lie.
        return stream.read(member.file_size + 1)


def _is_content(member: zipfile.ZipInfo) -> bool:
    return not member.filename.endswith("/") and not member.filename.startswith("__MACOSX/")


def _spend(filename: str, budget: _Budget, members: list[zipfile.ZipInfo]) -> None:
    budget.members -= len(members)
    budget.size_bytes -= sum(member.file_size for member in members)
    if budget.members < 0:
        raise InputError(filename, f"the archive holds over {limits.MAX_ARCHIVE_MEMBERS:,} files")
    if budget.size_bytes < 0:
        limit_mb = limits.MAX_EXPANDED_BYTES >> 20
        raise InputError(filename, f"the archive expands to over the limit of {limit_mb} MB")
    if any(member.flag_bits & 1 for member in members):
        raise InputError(filename, "the archive is protected by a password")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(filename, "the archive must be compressed with Deflate, the usual method")
