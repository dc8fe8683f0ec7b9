"""View decorators. Each leaves ``view.capability`` behind, so that a test can list every route."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

from faultspan.accounts.roles import Capability

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


def requires(capability: Capability) -> Callable[[View], View]:
    """Answer 403 to a user whose role lacks ``capability``."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            if not request.user.can(capability):
                raise PermissionDenied(f"The {request.user.role} role does not allow this.")
            return view(request, *args, **kwargs)

        vars(guarded)["capability"] = capability
        return cast(View, guarded)

    return decorate


def public(view: View) -> View:
    """Let a view be reached without logging in."""
    vars(view)["capability"] = None
    return login_not_required(view)
