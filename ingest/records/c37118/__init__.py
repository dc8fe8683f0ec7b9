"""IEEE C37.118.2 synchrophasor frames."""

from ingest.records.c37118.encode import write_frames
from ingest.records.c37118.reader import detect, read

__all__ = ["detect", "read", "write_frames"]
