"""Bounds on what is read, far above real use. Input past one is refused before the work."""

from ingest.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_EVENT_REPORT_BYTES = 32 * 2**20
#: For everything in an archive, nested ones included.
MAX_EXPANDED_BYTES = 512 * 2**20
MAX_ARCHIVE_MEMBERS = 2_000
MAX_ARCHIVE_DEPTH = 3
MAX_CHANNELS = 10_000
#: Samples times channels.
MAX_VALUES = 100_000_000
MAX_RECORDS = 500


def check_size(filename: str, size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(filename, f"the file is over the limit of {MAX_FILE_BYTES >> 20} MB")


def check_event_report(filename: str, size_bytes: int) -> None:
    if size_bytes > MAX_EVENT_REPORT_BYTES:
        cause = f"the file is over the limit of {MAX_EVENT_REPORT_BYTES >> 20} MB for a .CEV"
        raise InputError(filename, f"{cause}; export the event as COMTRADE")


def check_values(filename: str, samples: int, channels: int) -> None:
    if samples * channels > MAX_VALUES:
        cause = f"{samples:,} samples of {channels:,} channels is over the limit of {MAX_VALUES:,}"
        raise InputError(filename, f"{cause} values")


def check_channels(filename: str, count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(filename, f"{count:,} channels is over the limit of {MAX_CHANNELS:,}")


def check_records(filename: str, count: int) -> None:
    if count > MAX_RECORDS:
        cause = f"{count:,} circuits or PMUs in one file is over the limit of {MAX_RECORDS}"
        raise InputError(filename, cause)
