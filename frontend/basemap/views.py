from pathlib import Path

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import patch_cache_control
from django.views.decorators.http import require_http_methods, require_safe

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.basemap import services, tile_files
from faultspan.basemap.models import Background
from faultspan.errors import Refused
from faultspan.grid.models import Line
from frontend.maps import Map
from frontend.requests import UserRequest, posted

PREVIEWED_LINES = 50


class BackgroundForm(forms.ModelForm):
    kind = forms.ChoiceField(
        label="Background", choices=Background.Kind.choices, widget=forms.RadioSelect
    )

    class Meta:
        model = Background
        fields = ["kind", "url", "path", "attribution"]
        labels = {
            "url": "Address of the tiles",
            "path": "Path of the file",
            "attribution": "Credit",
        }
        help_texts = {
            "url": "Such as https://tiles.example.org/{z}/{x}/{y}.png. Every user can read it.",
            "path": "MBTiles or PMTiles, of raster tiles. It needs no internet.",
            "attribution": "Shown on the map. If empty, a file's own is used.",
        }


@require_http_methods(["GET", "HEAD", "POST"])
@requires(Capability.ADMINISTER)
def choose(request: UserRequest) -> HttpResponse:
    form = BackgroundForm(posted(request), instance=Background.current())
    if form.is_valid():
        given = form.cleaned_data
        if {"kind", "url", "path"} & set(
            form.changed_data
        ) and "attribution" not in form.changed_data:
            given["attribution"] = ""  # It was the credit of the background before.
        try:
            services.choose(**given, by=request.user)
        except Refused as refusal:
            form.add_error("url" if given["kind"] == Background.Kind.XYZ else "path", str(refusal))
        else:
            messages.success(request, "Saved. Maps that are open change when they are reloaded.")
            return redirect("basemap:choose")
    return render(request, "basemap/choose.html", {"form": form, "preview": _preview()})


def _preview() -> Map:
    layer = Map()
    for route in Line.objects.values_list("route", flat=True)[:PREVIEWED_LINES]:
        for path in route:
            layer.add_path(path)
    return layer


@require_safe
@requires(Capability.VIEW)
def tile(request: HttpRequest, z: int, x: int, y: int) -> HttpResponse:
    """A file need not cover the world, so a tile that it lacks is no error."""
    background, picture = Background.current(), None
    if background.kind == Background.Kind.FILE:
        try:
            picture = tile_files.read_tile(Path(background.path), z, x, y)
        except Refused:
            return HttpResponse("The file of tiles cannot be read.", "text/plain", status=503)
    if picture is None:
        return HttpResponse(status=204)
    response = HttpResponse(picture, tile_files.media_type(picture))
    patch_cache_control(response, private=True, max_age=86400)
    return response
