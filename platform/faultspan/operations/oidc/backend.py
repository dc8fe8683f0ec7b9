"""From a provider's answer to a user."""

import re
from itertools import count
from typing import Any

import jwt
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.http import HttpRequest
from mozilla_django_oidc.auth import OIDCAuthenticationBackend

from faultspan.accounts.models import User
from faultspan.accounts.roles import Role
from faultspan.accounts.users import add_user
from faultspan.database import lock, storable
from faultspan.errors import Refused
from faultspan.operations.models import Identity
from faultspan.operations.oidc.provider import discover, request_token

CLOCK_LEEWAY_S = 60


class Backend(ModelBackend):
    """Django makes one for every request, so the provider is only asked in ``authenticate``."""

    def authenticate(  # type: ignore[override]
        self, request: HttpRequest, *, nonce: str, code_verifier: str
    ) -> User | None:
        """Django passes over this for a password, whose arguments do not fit."""
        return CodeExchange().authenticate(request, nonce=nonce, code_verifier=code_verifier)


class CodeExchange(OIDCAuthenticationBackend):
    """The library's flow, which by itself checks neither issuer nor audience."""

    def __init__(self) -> None:
        self.provider = discover()
        super().__init__()

    def get_settings(self, name: str, *default: Any) -> Any:
        discovered = {
            "OIDC_OP_TOKEN_ENDPOINT": self.provider["token_endpoint"],
            "OIDC_OP_USER_ENDPOINT": self.provider["userinfo_endpoint"],
            "OIDC_OP_JWKS_ENDPOINT": self.provider["jwks_uri"],
        }
        return discovered[name] if name in discovered else super().get_settings(name, *default)

    def get_token(self, payload: dict[str, str]) -> dict[str, Any]:
        response = request_token(self.provider, payload)
        self.raise_token_response_error(response)
        return response.json()

    def get_payload_data(self, token: str, key: jwt.PyJWK) -> dict[str, Any]:
        return jwt.decode(
            token,
            key,
            algorithms=[self.OIDC_RP_SIGN_ALGO],
            audience=self.OIDC_RP_CLIENT_ID,
            issuer=self.provider["issuer"],
            leeway=CLOCK_LEEWAY_S,
            options={"require": ["exp", "sub"]},
        )

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> User:
        claims = self.get_userinfo(access_token, id_token, payload)
        if claims.get("sub") != payload["sub"]:
            raise Refused("The provider's answers name two different people.")
        user = _user_for(payload | claims, issuer=payload["iss"])
        if not user.is_active:
            raise Refused("Your account is disabled. Ask an administrator.")
        return user


@transaction.atomic
def _user_for(claims: dict[str, Any], issuer: str) -> User:
    """Never an account found by name or e-mail address, which many providers let people choose."""
    lock("users")
    if known := Identity.objects.filter(issuer=issuer, subject=claims["sub"]).first():
        return known.user
    user = add_user(
        _free_name(claims),
        Role.VIEWER,
        email=_email(claims),
        first_name=storable(claims.get("given_name") or "", 150),
        last_name=storable(claims.get("family_name") or "", 150),
    )
    Identity.objects.create(user=user, issuer=issuer, subject=claims["sub"])
    return user


def _free_name(claims: dict[str, Any]) -> str:
    wanted = claims.get("preferred_username") or claims.get("email") or claims["sub"]
    stem = re.sub(r"[^\w.@+-]+", "-", wanted)[:140]
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())


def _email(claims: dict[str, Any]) -> str:
    try:
        validate_email(claims.get("email"))
    except ValidationError:
        return ""
    return claims["email"]
