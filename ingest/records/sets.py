"""Which files belong together: a COMTRADE ``.cfg`` with its ``.dat``, ``.hdr`` and ``.inf``."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ingest.errors import InputError
from ingest.records import limits
from ingest.records.comtrade.config import parse_config
from ingest.records.comtrade.data import fits

COMPANION_SUFFIXES = (".cfg", ".dat", ".hdr", ".inf")
_PARTNERS = {".cfg": ".dat", ".dat": ".cfg"}


@dataclass
class FileSet:
    """Files to read together, as positions in the list that was grouped."""

    by_suffix: dict[str, int] = field(default_factory=dict)
    #: Another file of the same name would have fitted too; the order of arrival decided.
    ambiguous: bool = False

    @property
    def indices(self) -> list[int]:
        return sorted(self.by_suffix.values())


def suffix_of(filename: str) -> str:
    return filename[-4:].lower()


def companion_key(filename: str) -> str | None:
    """Return what companions' names share, or None for a file that stands alone."""
    return filename[:-4].casefold() if suffix_of(filename) in COMPANION_SUFFIXES else None


def group_files(files: Sequence[tuple[str, bytes]]) -> list[FileSet]:
    """Group files, listed as they arrived. Several devices may have used the same names."""
    sets: list[FileSet] = []
    by_key: dict[str, list[FileSet]] = {}
    for index, (name, _) in enumerate(files):
        key, suffix = companion_key(name), suffix_of(name)
        named = by_key.setdefault(key, []) if key is not None else []
        if (chosen := _set_to_join(files, index, named)) is None:
            sets.append(chosen := FileSet())
            named.append(chosen)
        chosen.by_suffix[suffix] = index
    return _with_misfits_joined(sets, by_key.values())


def load_with_companions(paths: Iterable[Path]) -> dict[str, bytes]:
    """Read files from disk, and their companions whether listed or not, in any letter case."""
    found: dict[Path, Path] = {}
    for path in paths:
        for member in (path, *_companions_on_disk(path)):
            found.setdefault(member.resolve(), member)
    return {str(path): _load(path) for path in found.values()}


def _set_to_join(
    files: Sequence[tuple[str, bytes]], index: int, named: list[FileSet]
) -> FileSet | None:
    suffix = suffix_of(files[index][0])
    lacking = [found for found in named if suffix not in found.by_suffix]
    if suffix not in _PARTNERS:
        return lacking[-1] if lacking else None
    partnered = [found for found in lacking if _PARTNERS[suffix] in found.by_suffix]
    fitting = [f for f in partnered if _belong(files, f.by_suffix | {suffix: index})]
    for found in fitting:
        found.ambiguous |= len(fitting) > 1
    return next(iter(fitting + [found for found in lacking if found not in partnered]), None)


def _belong(files: Sequence[tuple[str, bytes]], by_suffix: dict[str, int]) -> bool:
    try:
        return fits(files[by_suffix[".dat"]][1], parse_config(*files[by_suffix[".cfg"]]))
    except InputError:
        return False


def _with_misfits_joined(sets: list[FileSet], groups: Iterable[list[FileSet]]) -> list[FileSet]:
    """A cut or damaged half fits nothing; if only one other half waits, they are a pair."""
    for named in groups:
        halves = [found for found in named if len(_PARTNERS.keys() & found.by_suffix.keys()) == 1]
        if len(halves) == 2 and _PARTNERS.keys() <= {*halves[0].by_suffix, *halves[1].by_suffix}:
            halves[0].by_suffix = halves[1].by_suffix | halves[0].by_suffix
            sets.remove(halves[1])
    return sets


def _companions_on_disk(path: Path) -> list[Path]:
    if (key := companion_key(path.name)) is None:
        return []
    try:
        named = sorted(p for p in path.parent.iterdir() if companion_key(p.name) == key)
    except OSError:
        return []
    return [other for other in named if suffix_of(other.name) != suffix_of(path.name)]


def _load(path: Path) -> bytes:
    try:
        limits.check_size(str(path), path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(str(path), f"cannot be opened: {error.strerror}") from error
