"""The OpenAPI document and its browser. They hold no data, so they need no token."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularSwaggerSplitView

from faultspan.accounts.access import public
from faultspan.api.errors import error_body

_swagger = SpectacularSwaggerSplitView.as_view(url_name="api:schema", authentication_classes=[])


@cache
def document() -> dict[str, Any]:
    return dict(SchemaGenerator(urlconf="faultspan.urls").get_schema(public=True))


@public
@csrf_exempt
def schema(request: HttpRequest) -> HttpResponse:
    return _refusal(request) or JsonResponse(document())


@public
@csrf_exempt
def docs(request: HttpRequest) -> HttpResponse:
    return _refusal(request) or _swagger(request)


@public
@csrf_exempt
def not_found(request: HttpRequest) -> JsonResponse:
    message = "There is no such route. Each ends with a slash, and /api/v1/docs/ lists them."
    return JsonResponse(error_body(404, message), status=404)


def _refusal(request: HttpRequest) -> HttpResponse | None:
    if request.method in ("GET", "HEAD"):
        return None
    return JsonResponse(error_body(405), status=405, headers={"Allow": "GET, HEAD"})
