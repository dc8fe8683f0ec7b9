"""Settings for single sign-on. Imports nothing from the ``production`` extra."""

import os
from importlib.util import find_spec
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from faultspan.environment import env

BACKEND = "faultspan.operations.oidc.backend.Backend"
LOOPBACK = ("localhost", "127.0.0.1", "::1")
TIMEOUT_S = 10
BASIC, POST = "client_secret_basic", "client_secret_post"


def library_settings(issuer: str) -> dict[str, Any]:
    """Return mozilla-django-oidc's settings. The endpoints are discovered at each login."""
    address = urlsplit(issuer)
    if address.scheme != "https" and address.hostname not in LOOPBACK:
        raise ImproperlyConfigured(f"FAULTSPAN_OIDC_ISSUER must be an https URL, not {issuer!r}")
    if not find_spec("mozilla_django_oidc"):
        raise ImproperlyConfigured('single sign-on needs: pip install ".[production]"')
    if (method := env.str("OIDC_AUTH_METHOD", default="")) not in ("", BASIC, POST):
        raise ImproperlyConfigured(
            f"FAULTSPAN_OIDC_AUTH_METHOD must be {BASIC} or {POST}, not {method!r}"
        )
    return {
        "OIDC_AUTH_METHOD": method,
        "OIDC_RP_CLIENT_ID": _required("FAULTSPAN_OIDC_CLIENT_ID"),
        "OIDC_RP_CLIENT_SECRET": _required("FAULTSPAN_OIDC_CLIENT_SECRET"),
        "OIDC_RP_SIGN_ALGO": env.str("OIDC_ALGORITHM", default="RS256"),
        "OIDC_RP_SCOPES": "openid email profile",
        "OIDC_USE_PKCE": True,
        "OIDC_TIMEOUT": TIMEOUT_S,
    }


def _required(name: str) -> str:
    # Not through ``env``, which would take a secret that starts with $ for a variable's name.
    if not (value := os.environ.get(name)):
        raise ImproperlyConfigured(f"single sign-on needs {name} as well")
    return value
