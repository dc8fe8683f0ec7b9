from hashlib import sha256

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.errors import Refused
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.models import Line
from frontend.requests import UserRequest
from frontend.uploads.progress import Progress, recent_uploads
from ingest.errors import InputError


@requires(Capability.UPLOAD)
def index(request: UserRequest) -> HttpResponse:
    if request.method != "POST":
        context = _context(recent_uploads(request.user)) | {"has_lines": Line.objects.exists()}
        return render(request, "uploads/index.html", context)
    problem = _accept(request)
    if request.get_preferred_type(["text/html", "application/json"]) == "application/json":
        return JsonResponse({"problem": problem})
    if problem:
        messages.error(request, problem)
    return redirect("uploads:index")


def _accept(request: UserRequest) -> str | None:
    """Store the files, or return why they were not stored."""
    files = request.FILES.getlist("files")
    if not files:
        return "Choose at least one file."
    # Django drops a file's folder, which alone tells two devices' RECORD.CFG apart.
    paths = request.POST.getlist("paths")
    names = paths if len(paths) == len(files) else [file.name or "file" for file in files]
    try:
        accept_files(zip(names, files, strict=True), user=request.user)
    except (Refused, InputError) as error:
        return str(error)
    return None


@requires(Capability.UPLOAD)
def progress(request: UserRequest) -> HttpResponse:
    context = _context(recent_uploads(request.user))
    if request.GET.get("version") == context["version"]:
        return HttpResponse(status=204)
    return render(request, "uploads/_progress.html", context)


def _context(uploads: list[Progress]) -> dict[str, object]:
    version = sha256(repr([upload.state for upload in uploads]).encode()).hexdigest()[:16]
    return {"uploads": uploads, "version": version, "busy": any(u.is_busy for u in uploads)}
