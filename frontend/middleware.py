"""What every page shares: the reader's preferences, expired logins, and lost files."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render, resolve_url
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect

from faultspan.errors import FileLost
from frontend import units

Handler = Callable[[HttpRequest], HttpResponse]


class PreferencesMiddleware:
    """Renders each response in the user's units and time zone."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        zone = getattr(request.user, "time_zone", "") or None
        with timezone.override(zone), units.using(getattr(request.user, "units", "km")):
            return self.get_response(request)


class HtmxLoginMiddleware:
    """Sends the whole page to the login form, which htmx would otherwise swap into a panel."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if "HX-Request" not in request.headers or response.status_code != 302:
            return response
        if urlsplit(response["Location"]).path != resolve_url(settings.LOGIN_URL):
            return response
        page = urlsplit(request.headers.get("HX-Current-URL", "")).path or "/"
        return HttpResponseClientRedirect(redirect_to_login(page).url)


class LostFileMiddleware(MiddlewareMixin):
    """Names the file that a page needed, where the store has lost it."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, FileLost):
            return None
        return render(request, "lost_file.html", {"cause": str(error)}, status=404)
