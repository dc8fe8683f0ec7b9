"""The provider's endpoints, asked for at each login so that nothing else needs it to be up."""

import re
from typing import Any
from urllib.parse import quote_plus

import requests
from django.conf import settings

from faultspan.errors import Refused
from faultspan.operations.oidc.conf import BASIC, POST, TIMEOUT_S

ENDPOINTS = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")
#: Text without these reads the same to a provider that form-decodes it and to one that does not.
NEEDS_ENCODING = re.compile(r"[+%]|[^ -~]")

Credentials = tuple[str, str]


def discover() -> dict[str, Any]:
    issuer = settings.OIDC_ISSUER.rstrip("/")
    url = f"{issuer}/.well-known/openid-configuration"
    response = requests.get(url, timeout=TIMEOUT_S)
    response.raise_for_status()
    document = response.json()
    if missing := [name for name in ("issuer", *ENDPOINTS) if name not in document]:
        raise Refused(f"The provider's configuration has no {missing[0]}.")
    if document["issuer"].rstrip("/") != issuer:
        raise Refused(f"The provider calls itself {document['issuer']}, not {issuer}.")
    return document


def request_token(provider: dict[str, Any], form: dict[str, str]) -> requests.Response:
    """Exchange the code in ``form``, sending the client's secret each way until one is accepted."""
    public = {name: value for name, value in form.items() if name != "client_secret"}
    for basic in _ways(provider, (form["client_id"], form["client_secret"])):
        response = requests.post(
            provider["token_endpoint"], public if basic else form, auth=basic, timeout=TIMEOUT_S
        )
        if response.ok or not (response.status_code == 401 or "invalid_client" in response.text):
            break
    return response


def _ways(provider: dict[str, Any], client: Credentials) -> list[Credentials | None]:
    """Return the Basic credentials to try in turn, with None for the secret in the form.

    A provider lists the methods that it has, not the one that this client was registered with.
    RFC 6749 §2.3.1 has Basic credentials form-encoded, but some providers do not decode them.
    """
    name, secret = client
    basic: list[Credentials | None] = [client]
    if ":" in name or NEEDS_ENCODING.search(name + secret):
        basic = [(quote_plus(name), quote_plus(secret)), *basic * (name + secret).isascii()]
    if method := getattr(settings, "OIDC_AUTH_METHOD", ""):
        return basic if method == BASIC else [None]
    posts = POST in provider.get("token_endpoint_auth_methods_supported", [])
    return [None, *basic] if posts else [*basic, None]
