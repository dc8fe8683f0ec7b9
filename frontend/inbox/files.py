"""A file that holds no record that could be read."""

from io import BytesIO
from pathlib import PurePosixPath

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.events.models import Record, StoredFile
from faultspan.events.placing import inbox
from faultspan.imports import services as imports
from frontend.requests import UserRequest, reporting_refusals
from ingest.assets import is_asset

#: Suffixes that no record has. A CSV or a zip may be either.
LINE_DATA_SUFFIXES = {
    ".yaml",
    ".yml",
    ".xlsx",
    ".xls",
    ".kml",
    ".kmz",
    ".gpx",
    ".geojson",
    ".raw",
    ".seq",
}


def short_name(item: StoredFile | Record) -> str:
    """Return the name without the folders and archives around it."""
    return PurePosixPath(item.name).name


def may_hold_lines(file: StoredFile) -> bool:
    suffix = PurePosixPath(file.name).suffix.lower()
    return file.state == StoredFile.State.UNREADABLE and suffix in LINE_DATA_SUFFIXES


@requires(Capability.ANALYSE)
def detail(request: UserRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(StoredFile.objects.select_related("upload__uploaded_by"), pk=pk)
    context = {
        "file": file,
        "preview": inbox.file_preview(file),
        "holds_lines": _holds_lines(file),
        "waits": inbox.files().filter(pk=pk).exists(),
    }
    return render(request, "inbox/file.html", context)


@requires(Capability.EDIT_LINES)
@require_POST
def import_lines(request: UserRequest, pk: int) -> HttpResponse:
    """Hand line data that was dropped among records to the importer, with its tower lists."""
    file = get_object_or_404(StoredFile, pk=pk)
    files = [other for other in inbox.files().filter(upload=file.upload) if _holds_lines(other)]
    with reporting_refusals(request):
        draft = imports.start([(f.name, BytesIO(f.read())) for f in files], request.user, None)
        for handed_over in files:
            inbox.dismiss(handed_over, request.user)
        return redirect("imports:detail", draft.pk)
    return redirect("inbox:file", pk)


def _holds_lines(file: StoredFile) -> bool:
    unreadable = file.state == StoredFile.State.UNREADABLE
    return may_hold_lines(file) or (unreadable and is_asset(file.name, file.read()))
