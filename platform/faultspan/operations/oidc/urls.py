"""The library's two views, with failures shown on the login page. It fixes the routes' names."""

import logging
from collections.abc import Callable
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.cache import never_cache
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from faultspan.accounts import audit
from faultspan.accounts.access import public
from faultspan.errors import Refused
from faultspan.operations.oidc.provider import discover

logger = logging.getLogger(__name__)

View = Callable[[HttpRequest], HttpResponse]


class Start(OIDCAuthenticationRequestView):
    def get_settings(self, name: str, *default: Any) -> Any:
        if name == "OIDC_OP_AUTHORIZATION_ENDPOINT":
            return discover()["authorization_endpoint"]
        return super().get_settings(name, *default)


class Finish(OIDCAuthenticationCallbackView):
    def get(self, request: HttpRequest) -> HttpResponse:
        if "error" in request.GET:  # The library would log out whoever follows such a link.
            raise Refused("The provider did not log you in.")
        return super().get(request)

    def login_failure(self) -> HttpResponse:
        raise Refused("That login has expired. Try again.")


def explained(view: View) -> View:
    @public
    @never_cache
    def attempt(request: HttpRequest) -> HttpResponse:
        try:
            return view(request)
        except (Refused, SuspiciousOperation, jwt.PyJWTError, requests.RequestException) as error:
            logger.warning("Single sign-on failed: %s", error)
            address = request.META.get("REMOTE_ADDR", "")
            audit.record(None, "user.login_failed", actor="single sign-on", address=address)
            general = "Single sign-on failed. Try again, or log in with a password."
            messages.error(request, str(error) if isinstance(error, Refused) else general)
            return redirect(settings.LOGIN_URL)

    return attempt


urlpatterns = [
    path("start/", explained(Start.as_view()), name="oidc_authentication_init"),
    path("callback/", explained(Finish.as_view()), name="oidc_authentication_callback"),
]
