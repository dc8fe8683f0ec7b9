"""``GET /healthz``."""

from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse

from faultspan.jobs.models import Job


class HealthMiddleware:
    """Answer ahead of the host, HTTPS and login checks, none of which a probe can pass."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path_info != "/healthz":
            return self.get_response(request)
        # The queue is left out on purpose: without it, files are still accepted and kept.
        try:
            Job.objects.exists()
        except Error:
            return JsonResponse({"status": "the database is not ready"}, status=503)
        return JsonResponse({"status": "ok"})
