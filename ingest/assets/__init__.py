"""Line files, line registers and tower lists.

The readers are imported on first use, as ``faultspan locate`` needs only ``line_file``.
"""

from collections.abc import Mapping
from typing import Any


def is_asset(filename: str, data: bytes) -> bool:
    """Tell a file of lines or towers from a record."""
    from ingest.assets import inspection

    return inspection.is_asset(filename, data)


def inspect_assets(files: Mapping[str, bytes]) -> dict[str, list[Any]]:
    """Return the ``routes`` and ``lines`` in these files, with ``notes`` on what is odd in them."""
    from ingest.assets import inspection

    return inspection.inspect_assets(files)
