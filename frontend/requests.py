"""What views need of a request."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpRequest, HttpResponseRedirect, QueryDict
from django.utils.http import url_has_allowed_host_and_scheme

from faultspan.accounts.models import User
from faultspan.errors import Refused


class UserRequest(HttpRequest):
    """A request that has passed ``@requires``."""

    user: User


def posted(request: HttpRequest) -> QueryDict | None:
    """Return what to bind a form to: None unless the form was sent."""
    return request.POST if request.method == "POST" else None


@contextmanager
def reporting_refusals(request: HttpRequest) -> Iterator[None]:
    """Show a service's refusal on the next page, and carry on after the block."""
    try:
        yield
    except Refused as refusal:
        messages.error(request, str(refusal))


def back(request: HttpRequest, otherwise: str) -> HttpResponseRedirect:
    """Return to the page of this site that the form names as ``next``."""
    url = request.POST.get("next", "")
    is_ours = url.startswith("/") and url_has_allowed_host_and_scheme(url, allowed_hosts=None)
    return HttpResponseRedirect(url if is_ours else otherwise)
