from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.integrations.folders import services
from faultspan.integrations.folders.models import Folder
from frontend.folders.forms import FolderForm
from frontend.integrations import Pages, outcomes
from frontend.requests import UserRequest

pages = Pages(
    "folders",
    "Watched folders",
    "folder",
    Folder,
    FolderForm,
    on_delete="It is only forgotten: its files, and the records taken from it, are kept.",
)


@requires(Capability.ADMINISTER)
def index(request: UserRequest) -> HttpResponse:
    return pages.render(request, "index", folders=Folder.objects.all())


@requires(Capability.ADMINISTER)
def detail(request: UserRequest, pk: int) -> HttpResponse:
    folder = pages.find(pk)
    files, skipped = outcomes(services.taken(folder)), services.skipped(folder).count()
    return pages.render(request, "detail", name=folder, folder=folder, files=files, skipped=skipped)


@requires(Capability.ADMINISTER)
def edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    def save(form: FolderForm) -> HttpResponse:
        return redirect("folders:detail", services.save_folder(form.instance, request.user).pk)

    return pages.edit(request, pk, save)


@requires(Capability.ADMINISTER)
@require_POST
def take_skipped(request: UserRequest, pk: int) -> HttpResponse:
    services.take_skipped(pages.find(pk), request.user)
    messages.success(request, "The skipped files will be taken a few at a time, newest first.")
    return redirect("folders:detail", pk)


@requires(Capability.ADMINISTER)
@require_POST
def delete(request: UserRequest, pk: int) -> HttpResponse:
    return pages.delete(request, pk, services.delete_folder)
