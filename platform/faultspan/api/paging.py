"""Cursor pagination: ``{"results": [...], "next": URL or null, "previous": URL or null}``."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request


class NewestFirst(CursorPagination):
    """Pages by id, which never changes, so rows added meanwhile shift nothing."""

    ordering: Any = "-id"
    page_size = 100
    max_page_size = 500
    page_size_query_param = "limit"
    page_size_query_description = "How many results a page holds: 100 unless given, 500 at most."
    cursor_query_description = "Where the page starts. Follow `next`, which sets it."

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"results": schema, "next": link, "previous": link}
        return {"type": "object", "properties": properties, "required": list(properties)}

    def decode_cursor(self, request: Request) -> Cursor | None:
        try:
            cursor = super().decode_cursor(request)
            if cursor and cursor.position is not None:
                int(cursor.position)
        except (NotFound, ValueError) as error:
            raise ValidationError({"cursor": "This is not a cursor that a page gave."}) from error
        return cursor


class InRouteOrder(NewestFirst):
    ordering = "position"


class WholeMap(NewestFirst):
    """Large pages, since a GIS loads one URL and follows no link."""

    page_size = 1000
    max_page_size = 5000

    @classmethod
    def parameters(cls) -> list[OpenApiParameter]:
        limit = f"How many events: {cls.page_size} unless given, {cls.max_page_size} at most."
        return [
            OpenApiParameter("cursor", str, description=cls.cursor_query_description),
            OpenApiParameter("limit", int, description=limit),
        ]
