"""Bearer tokens, under the same table of roles as the pages."""

from typing import Any

from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated, PermissionDenied
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from faultspan.accounts.models import ApiToken, User
from faultspan.accounts.tokens import authenticate_token


class BearerToken(BaseAuthentication):
    """The only way in. The API ignores cookies, so another site cannot call it for a user."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        if (token := authenticate_token(secret.strip())) is None:
            raise AuthenticationFailed("This token is unknown, expired or revoked.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class HasCapability(BasePermission):
    """Requires what the view's ``capabilities`` name for its action. Each action must be named."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(user := request.user, User):
            raise NotAuthenticated("Send a token in the header Authorization: Bearer TOKEN.")
        # A method that the route lacks has no action, and is answered 405 next.
        if view.action and not user.can(capability := view.capabilities[view.action]):
            raise PermissionDenied(f"The {user.role} role lacks the {capability} capability.")
        return True
