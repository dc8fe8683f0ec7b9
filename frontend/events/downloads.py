"""The files as they were received, byte for byte."""

import re
from collections import Counter
from shutil import copyfileobj
from tempfile import TemporaryFile
from zipfile import ZIP_DEFLATED, ZipFile

from django.http import FileResponse
from django.shortcuts import get_object_or_404

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.models import StoredFile
from frontend.events.ends import ends_of
from frontend.events.views import get_event
from frontend.requests import UserRequest

FORBIDDEN_IN_NAMES = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]')


@requires(Capability.VIEW)
def original(request: UserRequest, pk: int) -> FileResponse:
    file = get_object_or_404(StoredFile, pk=pk)
    return FileResponse(
        file.open(),
        as_attachment=True,
        filename=_file_name(file),
        content_type="application/octet-stream",
    )


@requires(Capability.VIEW)
def originals(request: UserRequest, pk: int) -> FileResponse:
    """A folder for each record, since two devices often give their files the same names."""
    event = get_event(pk)
    spool = TemporaryFile()  # noqa: SIM115 (the response closes it)
    with ZipFile(spool, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for end in ends_of(event, event.location):
            folder = _safe(f"{end.terminal} (record {end.record.pk})")
            seen: Counter[str] = Counter()
            for file in end.files:
                name = _file_name(file)
                again = f"again {seen[name.casefold()]}/" if seen[name.casefold()] else ""
                seen[name.casefold()] += 1
                with file.open() as source, archive.open(f"{folder}/{again}{name}", "w") as target:
                    copyfileobj(source, target)
    spool.seek(0)
    return FileResponse(spool, as_attachment=True, filename=f"event-{event.pk}.zip")


def _file_name(file: StoredFile) -> str:
    return _safe(re.split(r"[/\\]", file.name)[-1])


def _safe(name: str) -> str:
    return FORBIDDEN_IN_NAMES.sub("_", name).strip(". ") or "file"
