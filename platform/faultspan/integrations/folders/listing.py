"""Listing and reading a folder's files. Nothing here writes, and no link is followed."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from fnmatch import translate
from pathlib import Path
from typing import NamedTuple

from ingest.records import limits

#: Hidden files, copies in progress, and what file servers leave about.
ALWAYS_IGNORED = (
    *(".*", "~*", "*~", "*.tmp", "*.part", "*.partial", "*.filepart", "*.crdownload", "*.lock"),
    *("thumbs.db", "desktop.ini", "$recycle.bin", "#recycle", "@eadir", "#snapshot"),
    *("system volume information", "lost+found"),
)


class Version(NamedTuple):
    size: int
    modified_ns: int


class Changed(Exception):
    """The file is no longer as it was listed."""


@dataclass
class Listing:
    #: By path within the folder, with forward slashes.
    files: dict[str, Version] = field(default_factory=dict)
    #: Why each subfolder that could not be listed could not.
    problems: dict[str, str] = field(default_factory=dict)


def key_of(name: str) -> str:
    return hashlib.sha256(os.fsencode(name)).hexdigest()


def cause_of(error: OSError) -> str:
    return f"{(error.strerror or str(error)).rstrip('.')}."


def device_of(root: Path) -> int:
    """Opening a folder, unlike asking for its figures, makes NFS and SMB ask the server."""
    with os.scandir(root):
        return root.stat().st_dev


def list_files(root: Path, *, subfolders: bool, ignore: str) -> Listing:
    """List the files that hold anything. Raises OSError if ``root`` itself cannot be listed."""
    patterns = [*ALWAYS_IGNORED, *(pattern.strip() for pattern in ignore.split(","))]
    ignored = re.compile("|".join(map(translate, patterns)), re.IGNORECASE)
    listing, prefixes = Listing(), [""]
    while prefixes:
        prefix = prefixes.pop()
        try:
            with os.scandir(root / prefix) as found:
                entries = [entry for entry in found if not ignored.match(entry.name)]
        except OSError as error:
            if not prefix:
                raise
            listing.problems[prefix] = cause_of(error)
            continue
        for entry in entries:
            name = prefix + entry.name
            try:
                if entry.is_file(follow_symlinks=False):
                    # Not the entry's own figures, which on Windows lag behind a file's writer.
                    if (version := _version(os.lstat(entry))).size:
                        listing.files[name] = version
                elif subfolders and entry.is_dir(follow_symlinks=False):
                    prefixes.append(f"{name}/")
            except FileNotFoundError:
                continue
            except OSError as error:
                listing.problems[name] = cause_of(error)
    return listing


def read_file(root: Path, name: str, version: Version) -> bytes:
    """Return a file's bytes, if it is still the listed version once they have been read."""
    limits.check_size(name, version.size)
    try:
        with (root / name).open("rb") as file:
            data = file.read(version.size + 1)
            opened = os.fstat(file.fileno())
        named = (root / name).lstat()
    except FileNotFoundError as error:
        raise Changed from error
    # The sizes and times of a link put in the file's place would differ from its target's.
    if len(data) != version.size or not version == _version(named) == _version(opened):
        raise Changed
    return data


def _version(stat: os.stat_result) -> Version:
    # Some servers report times, such as the year 1601, that overflow 64 bits of nanoseconds.
    return Version(stat.st_size, max(min(stat.st_mtime_ns, 2**63 - 1), 0))
