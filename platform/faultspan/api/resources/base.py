"""What every resource shares."""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import IO, Any, cast

from django import forms
from django.db.models import Model, QuerySet
from django.http import FileResponse, HttpResponseBase
from django.utils import timezone
from django_filters import rest_framework as filters
from django_filters.fields import IsoDateTimeField
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.dispatch.models import NOTE_LENGTH

LARGEST_ID = 2**63 - 1


class Resource(GenericViewSet):
    #: What each action requires of the token's role.
    capabilities: Mapping[str, Capability] = {}
    filterset_class: Any = None
    lookup_value_regex = "[0-9]{1,18}"

    def dispatch(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """A browser's cookie would otherwise bring its user's time zone along."""
        with timezone.override("UTC"):
            return super().dispatch(*args, **kwargs)

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """Filter a list. A misspelt filter is an error: ignored, it would match everything."""
        if self.detail:
            return queryset
        known = ["cursor", "limit", *self.filterset_class.base_filters]
        refuse_unknown(self.request.query_params, known)
        return super().filter_queryset(queryset)

    def read(self, serializer: type[serializers.Serializer]) -> dict[str, Any]:
        """Return the request's body, validated."""
        body = serializer(data=self.request.data)
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)

    def answer(self, pk: int, status: int = 200) -> Response:
        """Answer with a row as it is after a service changed it."""
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data, status=status)

    def page(self, rows: QuerySet[Any], serializer: type[serializers.BaseSerializer]) -> Response:
        page = self.paginate_queryset(rows)
        return self.get_paginated_response(serializer(page, many=True).data)


class Body(serializers.Serializer):
    """A request's body. A misspelt key is an error: ignored, it would lose what it holds."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, list(self.fields))
        return super().to_internal_value(data)


class NoteSerializer(Body):
    note = serializers.CharField(max_length=NOTE_LENGTH, allow_blank=True, required=False)


class Id(serializers.PrimaryKeyRelatedField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(max_value=LARGEST_ID), **kwargs)


class IdFilter(filters.NumberFilter):
    field_class = forms.IntegerField


class UtcField(IsoDateTimeField):
    """PostgreSQL refuses offsets that ISO 8601 allows."""

    def clean(self, value: Any) -> datetime | None:
        moment = super().clean(value)
        try:
            return moment.astimezone(UTC) if moment else None
        except OverflowError as error:
            raise forms.ValidationError("This time is out of range.") from error


class TimeFilter(filters.IsoDateTimeFilter):
    field_class = UtcField


def choices_filter(model: type[Model], name: str) -> filters.Filter:
    """Return a filter that takes one of a field's choices, or several by being repeated."""
    field: Any = model._meta.get_field(name)
    return filters.MultipleChoiceFilter(choices=field.choices, distinct=False)


def download(file: IO[bytes], name: str) -> FileResponse:
    return FileResponse(
        file, as_attachment=True, filename=name, content_type="application/octet-stream"
    )


def refuse_unknown(given: Iterable[str], known: list[str]) -> None:
    if unknown := sorted(set(given) - set(known)):
        message = f"Unknown name. Use {', '.join(known)}."
        raise serializers.ValidationError(dict.fromkeys(unknown[:10], message))


def username() -> serializers.SlugRelatedField[User]:
    return serializers.SlugRelatedField("username", read_only=True, allow_null=True)
