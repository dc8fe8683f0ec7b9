"""The service worker, which opens a kept order when there is no signal."""

import hashlib
import json
from pathlib import Path

from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from faultspan.accounts.access import public

SCRIPTS = ("faultspan/crew/kept.js", "faultspan/crew/worker.js")
#: All that the crew's pages load.
ASSETS = (
    "faultspan/light.css",
    "faultspan/logo.svg",
    "faultspan/crew/crew.css",
    "faultspan/crew/crew.js",
    "faultspan/crew/kept.js",
    "faultspan/crew/outbox.js",
    "faultspan/crew/patrol.js",
    "faultspan/crew/report.js",
)


@public
@require_safe
@cache_control(no_cache=True)
def script(request: HttpRequest) -> HttpResponse:
    """It lies among the links, which may be all that a utility lets phones reach."""
    contents = b"".join(Path(str(finders.find(name))).read_bytes() for name in (*ASSETS, *SCRIPTS))
    site = {
        # A new version makes each phone fetch the files again.
        "version": hashlib.sha256(contents).hexdigest()[:16],
        "assets": [static(name) for name in ASSETS],
        "expired": render_to_string("crew/dead_link.html"),
    }
    imports = ", ".join(json.dumps(static(name)) for name in SCRIPTS)
    text = f"const SITE = {json.dumps(site)};\nimportScripts({imports});\n"
    headers = {"Service-Worker-Allowed": reverse("crew:index")}
    return HttpResponse(text, "text/javascript", headers=headers)
