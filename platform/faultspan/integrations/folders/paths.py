"""Where a watched folder may be. Whatever is taken from it, every user can download."""

import os
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings


def objection(path: Path, roots: Sequence[Path]) -> str:
    """Say why a folder may not be watched, or return "". It is not opened: a share can hang."""
    if not path.is_absolute():
        return r"Give the whole path, such as /mnt/records or \\server\records."
    path = Path(os.path.normpath(path))
    files = Path(settings.MEDIA_ROOT).resolve()
    if path.is_relative_to(files) or any(
        own.is_relative_to(path) for own in (files, settings.DATA_DIR)
    ):
        return "faultspan keeps its own data there. Choose another folder."
    if roots and not any(path.is_relative_to(root) for root in roots):
        return f"This server only watches folders in {', '.join(map(str, roots))}."
    return ""
