"""The archive: a zip of ``tables/*.jsonl`` and ``files/*``, with a manifest of their checksums."""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import BaseModel, ValidationError

from faultspan.errors import Refused

#: Changes only with the archive's layout. Changes to the tables are the migrations' business.
FORMAT = 1
MANIFEST = "manifest.json"
TABLES, FILES = "tables/", "files/"
CHUNK_BYTES = 2**20


class Manifest(BaseModel):
    format: int = FORMAT
    version: str
    created_at: datetime
    #: The app and name of each that had been applied.
    migrations: list[tuple[str, str]] = []
    #: How many each table has.
    rows: dict[str, int] = {}
    #: The SHA-256 of every other member.
    checksums: dict[str, str] = {}
    #: Why each file that the database names, and the archive lacks, was left out.
    missing_files: dict[str, str] = {}

    @property
    def files(self) -> dict[str, str]:
        """Return each stored file's checksum, by its name in the file store."""
        members = self.checksums.items()
        return {name.removeprefix(FILES): sha for name, sha in members if name.startswith(FILES)}

    def __str__(self) -> str:
        return (
            f"{sum(self.rows.values()):,} rows and {len(self.files):,} files, "
            f"saved by faultspan {self.version} at {self.created_at:%Y-%m-%d %H:%M:%S} UTC"
        )


def table_member(label: str) -> str:
    return f"{TABLES}{label}.jsonl"


def checksum(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(CHUNK_BYTES):
        digest.update(chunk)
    return digest.hexdigest()


class Writer:
    def __init__(self, zipped: ZipFile, manifest: Manifest) -> None:
        self.zipped, self.manifest = zipped, manifest

    def add(self, name: str, chunks: Iterable[bytes]) -> int:
        """Write a member, and return how many chunks it had."""
        digest, count = hashlib.sha256(), 0
        with self.zipped.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                member.write(chunk)
                digest.update(chunk)
                count += 1
        self.manifest.checksums[name] = digest.hexdigest()
        return count


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[Writer]:
    """The archive appears whole or not at all, and only its owner can read it."""
    if path.exists():
        raise Refused(f"{path} exists already. Choose another name.")
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as zipped:
                yield Writer(zipped, manifest)
                zipped.writestr(MANIFEST, manifest.model_dump_json(indent=1))
            file.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def verify(path: Path) -> Manifest:
    """Read the whole archive, and return its manifest if every checksum holds."""
    try:
        with ZipFile(path) as zipped:
            manifest = _manifest(zipped, path)
            present = set(zipped.namelist()) & manifest.checksums.keys()
            if lacking := {*map(table_member, manifest.rows), *manifest.checksums} - present:
                raise Refused(f"{path} is damaged: it lacks {min(lacking)}.")
            for name, expected in manifest.checksums.items():
                with zipped.open(name) as member:
                    if checksum(member) != expected:
                        raise Refused(f"{path} is damaged: {name} does not match its checksum.")
    except OSError as error:
        raise Refused(f"{path} cannot be read: {error.strerror}.") from error
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise Refused(f"{path} is damaged, or is not a backup: {error}.") from error
    return manifest


def _manifest(zipped: ZipFile, path: Path) -> Manifest:
    try:
        fields = json.loads(zipped.read(MANIFEST))
        if fields["format"] > FORMAT:
            raise Refused(f"{path} was made by a later faultspan. Upgrade this one first.")
        return Manifest.model_validate(fields)
    except (KeyError, TypeError, ValueError, ValidationError) as error:
        raise Refused(f"{path} is not a faultspan backup: it has no valid manifest.") from error
