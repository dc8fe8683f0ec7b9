"""The provider's endpoints, asked for at each login so that nothing else needs it to be up."""

from typing import Any

import requests
from django.conf import settings

from faultspan.errors import Refused
from faultspan.operations.oidc.conf import TIMEOUT_S

ENDPOINTS = ("authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri")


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
