from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from django.views.decorators.vary import vary_on_headers

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.integrations.folders import services
from faultspan.integrations.folders.models import Folder
from frontend.folders.forms import FolderForm
from frontend.requests import UserRequest, posted

RECENT_FILES = 20


@requires(Capability.ADMINISTER)
@vary_on_headers("HX-Request")
def index(request: UserRequest) -> HttpResponse:
    template = "folders/_list.html" if "HX-Request" in request.headers else "folders/index.html"
    return render(request, template, {"folders": Folder.objects.all()})


@requires(Capability.ADMINISTER)
@vary_on_headers("HX-Request")
def detail(request: UserRequest, pk: int) -> HttpResponse:
    folder = get_object_or_404(Folder, pk=pk)
    files = services.taken(folder).prefetch_related("records__event__line")[:RECENT_FILES]
    taken = [(file, {r.event.pk: r.event for r in file.records.all() if r.event}) for file in files]
    context = {"folder": folder, "taken": taken, "skipped": services.skipped(folder).count()}
    template = "folders/_health.html" if "HX-Request" in request.headers else "folders/detail.html"
    return render(request, template, context)


@requires(Capability.ADMINISTER)
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    folder = None if pk is None else get_object_or_404(Folder, pk=pk)
    context = {"pk": pk, "name": folder.name if folder else "New folder"}
    form = FolderForm(posted(request), instance=folder)
    if not form.is_valid():
        return render(request, "folders/edit.html", context | {"form": form})
    return redirect("folders:detail", services.save_folder(form.instance, request.user).pk)


@requires(Capability.ADMINISTER)
@require_POST
def take_skipped(request: UserRequest, pk: int) -> HttpResponse:
    services.take_skipped(get_object_or_404(Folder, pk=pk), request.user)
    messages.success(request, "The skipped files will be taken a few at a time, newest first.")
    return redirect("folders:detail", pk)


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    folder = get_object_or_404(Folder, pk=pk)
    services.delete_folder(folder, request.user)
    messages.success(request, f"{folder} is no longer watched.")
    return redirect("folders:index")
