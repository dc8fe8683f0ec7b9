"""An OpenID provider on loopback: discovery, keys, the code flow with PKCE, and user info."""

import base64
import hashlib
import json
import runpy
import secrets
import time
from functools import cache
from types import ModuleType
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

import faultspan.urls
from faultspan.operations.oidc import conf
from tests.network import Receiver

CLIENT_ID, CLIENT_SECRET = "faultspan", "$a-client-secret"


@cache
def signing_key(name="the provider's"):
    return rsa.generate_private_key(65537, 2048)


class Provider(Receiver):
    """Logs in ``person`` at once. ``token_changes`` and ``key`` spoil its ID tokens."""

    def __init__(self):
        super().__init__()
        self.person = {"sub": "81", "preferred_username": "planner", "email": "p@utility.example"}
        self.token_changes, self.key, self.grants = {}, signing_key(), {}
        #: How the client is registered, and what the provider says that it supports.
        self.secret, self.method, self.methods = CLIENT_SECRET, "client_secret_basic", None
        self.decode = unquote_plus

    def authorise(self, url):
        """Do what the login page would, and return where it sends the browser."""
        assert url.startswith(f"{self.url}/authorise?")
        asked = dict(parse_qsl(urlsplit(url).query))
        self.grants[code := secrets.token_hex()] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def answer(self, handler):
        request = self.received[-1]
        document = {
            "/.well-known/openid-configuration": self._configuration,
            "/keys": self._keys,
            "/token": self._token,
            "/user": self._user,
        }[request.path](request)
        self.status, self.reply = (
            400 if not document or "error" in document else 200,
            json.dumps(document).encode(),
        )
        super().answer(handler)

    def _configuration(self, _):
        return {
            "issuer": self.url,
            "authorization_endpoint": f"{self.url}/authorise",
            "token_endpoint": f"{self.url}/token",
            "userinfo_endpoint": f"{self.url}/user",
            "jwks_uri": f"{self.url}/keys",
        } | ({"token_endpoint_auth_methods_supported": self.methods} if self.methods else {})

    def _keys(self, _):
        key = jwt.algorithms.RSAAlgorithm.to_jwk(signing_key().public_key(), as_dict=True)
        return {"keys": [key | {"kid": "1", "alg": "RS256"}]}

    def _token(self, request):
        form = dict(parse_qsl(request.body.decode()))
        if self._client(request, form) != (self.method, CLIENT_ID, self.secret):
            return {"error": "invalid_client"}
        asked = self.grants.pop(form["code"], None)
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest())
        if not asked or proof.decode().rstrip("=") != asked["code_challenge"]:
            return None
        claims = {"iss": self.url, "aud": CLIENT_ID, "sub": self.person["sub"]}
        claims |= {"exp": time.time() + 300, "nonce": asked["nonce"], **self.token_changes}
        return {
            "access_token": "a",
            "id_token": jwt.encode(claims, self.key, "RS256", {"kid": "1"}),
        }

    def _client(self, request, form):
        if "client_secret" in form:
            return "client_secret_post", form["client_id"], form["client_secret"]
        pair = base64.b64decode(request.headers["authorization"].removeprefix("Basic ")).decode()
        return "client_secret_basic", *map(self.decode, pair.split(":", 1))

    def _user(self, request):
        return self.person if request.headers["authorization"] == "Bearer a" else None


def enable_single_sign_on(settings, serve):
    """Start a provider, and configure this process as ``FAULTSPAN_OIDC_*`` would."""
    provider = serve(Provider())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FAULTSPAN_OIDC_CLIENT_ID", CLIENT_ID)
        patch.setenv("FAULTSPAN_OIDC_CLIENT_SECRET", CLIENT_SECRET)
        for name, value in conf.library_settings(provider.url).items():
            setattr(settings, name, value)
    settings.OIDC_ISSUER = provider.url
    settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, conf.BACKEND]
    urls = ModuleType("urls")
    urls.urlpatterns = runpy.run_path(faultspan.urls.__file__)["urlpatterns"]
    settings.ROOT_URLCONF = urls
    return provider
