"""Exports and templates."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.grid.models import Line
from faultspan.imports.exports import stored_lines
from frontend.requests import UserRequest
from ingest.assets import export
from ingest.assets.line_file import dump_line

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "yaml": "application/yaml",
    "zip": "application/zip",
}
EXPORTS = {
    "csv": ("lines.csv", export.register_csv),
    "towers": ("towers.csv", export.towers_csv),
    "yaml": ("lines.zip", export.line_files_zip),
}
TEMPLATES = {"lines": export.register_template, "towers": export.towers_template}


@requires(Capability.VIEW)
@require_safe
def all_lines(request: UserRequest) -> HttpResponse:
    if (chosen := request.GET.get("format", "yaml")) not in EXPORTS:
        raise Http404
    filename, write = EXPORTS[chosen]
    return _attachment(filename, write(stored_lines()))


@requires(Capability.VIEW)
@require_safe
def line_file(request: UserRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk).to_physics()
    return _attachment(f"{export.file_stem(line.name)}.yaml", dump_line(line).encode())


@requires(Capability.VIEW)
@require_safe
def towers(request: UserRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line, pk=pk).to_physics()
    return _attachment(f"{export.file_stem(line.name)}-towers.csv", export.towers_csv([line]))


@requires(Capability.VIEW)
@require_safe
def template(request: UserRequest, kind: str) -> HttpResponse:
    if kind not in TEMPLATES:
        raise Http404
    return _attachment(f"{kind}-template.csv", TEMPLATES[kind]())


def _attachment(filename: str, content: bytes) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, filename) or ""}
    return HttpResponse(content, CONTENT_TYPES[filename.rpartition(".")[2]], headers=headers)
