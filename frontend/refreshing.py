"""A list that refreshes itself: it asks again every few seconds, and is sent only if it differs."""

from hashlib import sha256
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def render_refreshing(
    request: HttpRequest, template: str, context: dict[str, Any], shown: object
) -> HttpResponse:
    """``shown`` is whatever changes when the part that ``partials/refreshing.html`` marks does."""
    version = sha256(repr(shown).encode()).hexdigest()[:16]
    if request.headers.get("X-Shown") == version:
        return HttpResponse(status=204, headers={"Cache-Control": "no-store"})
    return render(request, template, context | {"shown_version": version})
