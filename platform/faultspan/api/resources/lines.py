"""Lines, as line files, with their towers and revisions."""

from dataclasses import replace
from typing import Any, cast

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import (
    OpenApiExample,
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
)
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.components import reference
from faultspan.api.examples import LINE_FILE
from faultspan.api.paging import InRouteOrder
from faultspan.api.resources.base import Body, Resource, username
from faultspan.errors import Conflict
from faultspan.grid import services
from faultspan.grid.models import Line, LineRevision, Tower
from ingest.assets.line_file import line_from_dict, line_to_dict
from ingest.assets.plausibility import check_line
from ingest.errors import InputError
from locators import line as physics

LINE_FILE_BODY = {"application/json": reference("LineFile")}
EXAMPLES = [OpenApiExample("Two terminals", LINE_FILE, request_only=True)]


class LineSerializer(serializers.ModelSerializer):
    """The line file, and what the server knows of it."""

    revision = serializers.IntegerField(source="revision.number")
    warnings = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="What looks wrong in the line data."
    )

    class Meta:
        model = Line
        fields = ["id", "revision", "length_km", "tower_count", "updated_at", "warnings"]

    def to_representation(self, instance: Line) -> dict[str, Any]:
        line = _revision(instance).to_physics()
        shown = replace(line, towers=()) if self.parent else line
        known = super().to_representation(instance) | {"warnings": check_line(line)}
        return known | line_to_dict(shown)


class LineTowerSerializer(serializers.ModelSerializer):
    section = serializers.CharField(source="section.name")

    class Meta:
        model = Tower
        fields = [
            *("structure", "section", "section_km"),
            *("latitude", "longitude", "span_km", "access_notes"),
        ]


@extend_schema_field(reference("Tower"))
class TowerField(serializers.DictField):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        """Take what ``GET`` gave: ``section_km`` is computed, so it is dropped."""
        return {k: v for k, v in super().to_internal_value(data).items() if k != "section_km"}


class TowerListSerializer(Body):
    towers = serializers.ListField(child=TowerField())


class LineRevisionSerializer(serializers.ModelSerializer):
    created_by = username()

    class Meta:
        model = LineRevision
        fields = ["number", "created_at", "created_by", "note"]


class LineFilter(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="iexact", help_text="The whole name, in any case.")
    search = filters.CharFilter("name", "icontains", help_text="Part of the name.")
    min_kv = filters.NumberFilter("nominal_kv", "gte")
    max_kv = filters.NumberFilter("nominal_kv", "lte")


def _revision(line: Line) -> LineRevision:
    return cast(LineRevision, line.revision)


def read_line(data: dict[str, Any], field: str = "") -> physics.Line:
    """Build a line from a line file, or from what ``GET`` gave."""
    file = {key: value for key, value in data.items() if key not in LineSerializer.Meta.fields}
    try:
        return line_from_dict(file)
    except InputError as error:
        place = (error.place or "").replace("[", ".").replace("]", "")
        path = ".".join(filter(None, [field, place]))
        raise serializers.ValidationError({path: error.cause}) from error


class Lines(Resource):
    queryset = Line.objects.select_related("revision")
    serializer_class = LineSerializer
    filterset_class = LineFilter
    capabilities = {
        **dict.fromkeys(["list", "retrieve", "towers", "revisions", "revision"], Capability.VIEW),
        **dict.fromkeys(["create", "update", "destroy", "set_towers"], Capability.EDIT_LINES),
    }

    def list(self, request: Request) -> Response:
        """List lines, without their towers."""
        return self.page(self.filter_queryset(self.get_queryset()), LineSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get a line, with its towers."""
        return Response(LineSerializer(self.get_object()).data)

    @extend_schema(
        request=LINE_FILE_BODY,
        responses={200: LineSerializer, 201: LineSerializer},
        examples=EXAMPLES,
    )
    def create(self, request: Request) -> Response:
        """Add a line.

        The same line again answers 200. Other data under a name in use answers 409.
        """
        with transaction.atomic():
            given = read_line(request.data)
            known = self.get_queryset().filter(name__iexact=given.name).first()
            line = services.save_line(given, self.user)
            if _revision(line).number != (_revision(known).number if known else 1):
                raise Conflict(f"Line {line.pk} has this name. Change it with PUT.")
        return self._saved(line, status=200 if known else 201)

    @extend_schema(request=LINE_FILE_BODY, examples=EXAMPLES)
    def update(self, request: Request, pk: str) -> Response:
        """Replace a line's data, as a new revision.

        Without a list of `towers` it keeps those it has. Past locations do not change. If
        `revision` is given and someone has changed the line since, the answer is 409.
        """
        line, data = self.get_object(), dict(request.data)
        if not isinstance(data.get("towers"), list):
            data["towers"] = line_to_dict(line.to_physics()).get("towers")
        return self._revise(line, data)

    def destroy(self, request: Request, pk: str) -> Response:
        """Delete a line. Its events stay."""
        services.delete_line(self.get_object(), self.user)
        return Response(status=204)

    @extend_schema(responses=LineTowerSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=InRouteOrder)
    def towers(self, request: Request, pk: str) -> Response:
        """List a line's towers, in route order."""
        return self.page(self.get_object().towers.select_related("section"), LineTowerSerializer)

    @extend_schema(request=TowerListSerializer, responses=LineSerializer)
    @towers.mapping.put
    def set_towers(self, request: Request, pk: str) -> Response:
        """Replace a line's towers.

        Each section's towers run from its `from` node to its `to` node.
        """
        line = self.get_object()
        data = line_to_dict(line.to_physics()) | self.read(TowerListSerializer)
        return self._revise(line, data)

    @extend_schema(
        "lines_revisions_list", responses=LineRevisionSerializer(many=True), filters=False
    )
    @action(detail=True)
    def revisions(self, request: Request, pk: str) -> Response:
        """List a line's revisions."""
        revisions = self._revisions(pk).select_related("created_by").defer("snapshot")
        return self.page(revisions, LineRevisionSerializer)

    @extend_schema(
        parameters=[OpenApiParameter("number", int, "path")],
        responses={200: reference("LineFile")},
    )
    @action(detail=True, url_path="revisions/(?P<number>[0-9]{1,9})")
    def revision(self, request: Request, pk: str, number: str) -> Response:
        """Get the line file as it was at one revision."""
        return Response(line_to_dict(self._revisions(pk).get(number=number).to_physics()))

    def _revisions(self, pk: str) -> QuerySet[LineRevision]:
        """Locations name their revision, so a deleted line's stay readable."""
        return get_object_or_404(Line.with_deleted, pk=pk).revisions.all()

    def _revise(self, line: Line, data: dict[str, Any]) -> Response:
        based_on = data.get("revision", _revision(line).number)
        if not isinstance(based_on, int):
            raise serializers.ValidationError({"revision": "Give the number that GET gave."})
        services.save_line(read_line(data), self.user, line=line, based_on=based_on)
        return self._saved(line)

    def _saved(self, line: Line, status: int = 200) -> Response:
        response = self.answer(line.pk, status)
        if isinstance(self.request.data.get("towers"), str):
            response.data["warnings"].append(
                "towers names a file, which the server cannot open. Send the towers as a list."
            )
        return response
