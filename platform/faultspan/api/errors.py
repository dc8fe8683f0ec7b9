"""The one shape of every error: ``{"error": {"code", "message", "details"}}``."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django_errors
from django.db import InterfaceError, OperationalError
from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.fields import get_error_detail
from rest_framework.response import Response
from rest_framework.settings import api_settings

from faultspan.errors import Conflict, FileLost, Gone, Refused, StorageFull
from faultspan.events.receiving.intake import is_disk_full
from ingest.errors import InputError

logger = logging.getLogger(__name__)

#: Each status's code, and what it means.
ERRORS = {
    400: ("invalid", "The request cannot be used as it is."),
    401: ("unauthenticated", "The token is missing, unknown, expired or revoked."),
    403: ("forbidden", "The token's role does not allow this."),
    404: ("not_found", "There is no such thing, or this token may not see it."),
    405: ("method_not_allowed", "The route does not take this method."),
    409: ("conflict", "Someone else got there first, or this step is not allowed now."),
    410: ("gone", "The change feed has been pruned past this cursor."),
    413: ("too_large", "The request is larger than the server takes."),
    415: ("unsupported_media_type", "The route does not take this Content-Type."),
    422: ("refused", "The request is well formed, but what it asks cannot be done."),
    429: ("rate_limited", "Too many requests. Wait for Retry-After seconds."),
    500: ("server_error", "The server failed. The cause is in its log."),
    503: ("unavailable", "The database is not answering. Send the request again shortly."),
    507: ("storage_full", "The server's disk is full, so nothing was stored. Send it again later."),
}


class FieldErrorSerializer(serializers.Serializer):
    field = serializers.CharField(help_text="A path such as `ends.ALDER.v`.")
    message = serializers.CharField()


class ErrorDetailSerializer(serializers.Serializer):
    code = serializers.ChoiceField([code for code, _ in ERRORS.values()])
    message = serializers.CharField(help_text="For people; the wording may change.")
    details = FieldErrorSerializer(many=True)


class ErrorSerializer(serializers.Serializer):
    error = ErrorDetailSerializer()


def error_body(status: int, message: str = "", details: Any = ()) -> dict[str, Any]:
    code, meaning = ERRORS[status]
    return {"error": {"code": code, "message": message or meaning, "details": list(details)}}


def handle(error: Exception, context: dict[str, Any]) -> Response:
    """Answer any exception that a view raises."""
    if isinstance(error, django_errors.ValidationError):
        error = exceptions.ValidationError(get_error_detail(error))
    if isinstance(error, exceptions.ValidationError):
        return _invalid(error)
    status, message = _status_and_message(error)
    if status >= 500:
        logger.error("%s failed", context["request"].path, exc_info=error)
    response = Response(error_body(status, message), status=status)
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    if wait_s := getattr(error, "wait", None):
        response["Retry-After"] = str(wait_s)
    return response


def _status_and_message(error: Exception) -> tuple[int, str]:
    match error:
        case exceptions.APIException():
            return error.status_code, str(error.detail)
        case Http404() | django_errors.ObjectDoesNotExist():
            return 404, ""
        case FileLost():
            return 404, str(error)
        case StorageFull():
            return 507, str(error)
        case Conflict():
            return 409, str(error)
        case Gone():
            return 410, str(error)
        case Refused():
            return 422, str(error)
        case InputError():
            return 400, str(error)
        case django_errors.RequestDataTooBig() | django_errors.TooManyFilesSent():
            return 413, "The request is too large, or has too many files. Send it in parts."
        case django_errors.SuspiciousOperation():
            return 400, ""
    # Django spools a large upload to a temporary file before any service sees it.
    if is_disk_full(error):
        return 507, ""
    return (503 if isinstance(error, OperationalError | InterfaceError) else 500), ""


def _invalid(error: exceptions.ValidationError) -> Response:
    details = [{"field": field, "message": text} for field, text in _flattened(error.detail, ())]
    message = " ".join(": ".join(filter(None, detail.values())) for detail in details[:3])
    return Response(error_body(400, message, details), status=400)


def _flattened(detail: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            whole = key in (api_settings.NON_FIELD_ERRORS_KEY, django_errors.NON_FIELD_ERRORS)
            yield from _flattened(inner, path if whole else (*path, str(key)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flattened(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield ".".join(path), str(detail)
