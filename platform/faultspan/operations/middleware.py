"""A log line for each request."""

import logging
import secrets
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from faultspan.operations.logs import request_id

logger = logging.getLogger("faultspan.requests")


class RequestLogMiddleware:
    """Gives each request an id, which its response and all its log lines carry."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        vars(request)["id"] = own_id = secrets.token_hex(8)
        token = request_id.set(own_id)
        try:
            response = self.get_response(request)
            response["X-Request-ID"] = own_id
            if logger.isEnabledFor(logging.INFO):
                _log(request, response, time.perf_counter() - started)
        finally:
            request_id.reset(token)
        return response


def _log(request: HttpRequest, response: HttpResponse, elapsed_s: float) -> None:
    """The query string is left out: it holds searches, and a provider's login codes."""
    # Only a user who is already loaded. A query would fail again if the database is the trouble.
    user = getattr(request, "user", None)
    user = vars(user).get("_wrapped", user) if user is not None else None
    fields = {
        "method": request.method,
        "path": request.path,
        "route": request.resolver_match.view_name if request.resolver_match else None,
        "status": response.status_code,
        "duration_ms": round(1000 * elapsed_s, 1),
        "user": getattr(user, "username", "") or None,
        "address": request.META.get("REMOTE_ADDR"),
    }
    logger.info("%(method)s %(path)s %(status)d", fields, extra={"fields": fields})
