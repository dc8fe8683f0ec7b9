"""Where each area's pages are mounted."""

from importlib.util import find_spec

from django.urls import include, path

PREFIXES = {
    "home": "",
    "dispatch": "dispatch/",
    "crew": "crew/",
    "accounts": "",
    "alerts": "alerts/",
    "events": "events/",
    "folders": "folders/",
    "imports": "imports/",
    "inbox": "inbox/",
    "learning": "learning/",
    "lines": "lines/",
    "methods": "methods/",
    "streams": "streams/",
    "studies": "studies/",
    "tokens": "tokens/",
    "uploads": "uploads/",
    "webhooks": "webhooks/",
}

urlpatterns = [
    path(prefix, include(f"frontend.{area}.urls"))
    for area, prefix in PREFIXES.items()
    if find_spec(f"frontend.{area}") and find_spec(f"frontend.{area}.urls")
]
