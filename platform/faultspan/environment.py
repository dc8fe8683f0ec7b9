"""The ``FAULTSPAN_*`` environment variables, and the data directory."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

MIN_KEY_LENGTH = 32

env = environ.Env()
env.prefix = "FAULTSPAN_"


def data_dir() -> Path:
    """Return the folder that holds everything stored, making it if need be."""
    path = Path(env.str("DATA_DIR", default="") or "data").expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the data folder {path} cannot be made: {error.strerror}"
        raise ImproperlyConfigured(f"{cause}. Set FAULTSPAN_DATA_DIR to another.") from error
    return path


def secret_key(folder: Path) -> str:
    """Return the configured key, or else one generated on first use and kept in ``folder``."""
    # Not through ``env``, which would take a key that starts with $ for another variable's name.
    if given := os.environ.get("FAULTSPAN_SECRET_KEY"):
        return given
    return kept_secret(folder / "secret-key", secrets.token_urlsafe(64))


def given_encryption_keys() -> list[str]:
    keys = os.environ.get("FAULTSPAN_ENCRYPTION_KEYS", "").replace(",", " ").split()
    if keys and len(keys[0]) < MIN_KEY_LENGTH:
        raise ImproperlyConfigured(
            f"the first of FAULTSPAN_ENCRYPTION_KEYS must have {MIN_KEY_LENGTH} random characters "
            "or more. `faultspan key new` prints one."
        )
    return keys


def kept_secret(path: Path, new: str) -> str:
    """Return the text of a file in the data folder, which gets ``new`` if it is not there."""
    try:
        if not path.exists():
            require_writable(path.parent)
            write_secret(path, new)
        return path.read_text(encoding="ascii").strip()
    except OSError as error:
        raise ImproperlyConfigured(f"{path} cannot be used: {error.strerror}.") from error


def require_writable(folder: Path) -> None:
    """Refuse a data folder in which nothing could be stored, before SQLite fails obscurely."""
    for path in (folder, *folder.glob("*.sqlite3*"), *folder.glob("*.lock")):
        # SQLite's journals come and go while another process runs.
        if not os.access(path, os.W_OK) and path.exists():
            what = f"the data folder {path}" if path == folder else str(path)
            raise ImproperlyConfigured(
                f"{what} is read-only for this user. "
                "Make it writable, or set FAULTSPAN_DATA_DIR to another folder."
            )


def write_secret(path: Path, text: str, *, replace: bool = False) -> None:
    """Of processes that start together, one wins, and none sees a half-written file."""
    handle, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(handle, "w", encoding="ascii") as file:
            file.write(text)
            file.flush()
            os.fsync(handle)
        with suppress(FileExistsError):
            # On Windows a rename never overwrites, and not every file system has links.
            put_once = os.rename if os.name == "nt" else os.link
            (os.replace if replace else put_once)(draft, path)
        sync_folder(path.parent)
    finally:
        Path(draft).unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Put a folder's new entries on the disk."""
    if os.name == "nt":  # NTFS journals its directories, and cannot open one.
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
