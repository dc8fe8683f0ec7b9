"""What crews found, and their photos."""

from django.db.models import QuerySet
from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.parsing import JSONParser
from faultspan.api.resources.base import (
    IdFilter,
    NoteSerializer,
    Resource,
    choices_filter,
    download,
    username,
)
from faultspan.dispatch import services
from faultspan.dispatch.models import Finding, Order


class FindingSerializer(serializers.ModelSerializer):
    event = serializers.IntegerField(source="order.event_id")
    reported_by = username()

    class Meta:
        model = Finding
        fields = [
            *("id", "order", "event", "section", "section_km", "structure", "next_structure"),
            *("latitude", "longitude", "cause", "note", "photos"),
            *("reported_by", "reported_at", "created_at", "updated_at"),
        ]
        read_only_fields = fields


class ReportSerializer(NoteSerializer):
    """A tower (`structure`), a span (with `next_structure`), or `section` and `section_km`."""

    order = serializers.IntegerField(min_value=1)
    cause = serializers.ChoiceField(Finding.Cause.choices)
    structure = serializers.CharField(required=False, allow_blank=True)
    next_structure = serializers.CharField(required=False, allow_blank=True)
    section = serializers.CharField(required=False, allow_blank=True)
    section_km = serializers.FloatField(required=False, min_value=0, max_value=100_000)
    photos = serializers.ListField(child=serializers.FileField(), required=False)


class FindingFilter(filters.FilterSet):
    order = IdFilter()
    event = IdFilter("order__event")
    line = IdFilter("order__event__line")
    cause = choices_filter(Finding, "cause")


class Findings(Resource):
    queryset = Finding.objects.select_related("order", "reported_by").prefetch_related("photos")
    serializer_class = FindingSerializer
    filterset_class = FindingFilter
    parser_classes = [JSONParser, MultiPartParser]
    capabilities = {
        **dict.fromkeys(["list", "retrieve", "photo"], Capability.VIEW),
        "create": Capability.REPORT,
    }

    def get_queryset(self) -> QuerySet[Finding]:
        return super().get_queryset().filter(order__in=Order.objects.visible_to(self.user))

    def list(self, request: Request) -> Response:
        """List findings."""
        return self.page(self.filter_queryset(self.get_queryset()), FindingSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get a finding."""
        return Response(FindingSerializer(self.get_object()).data)

    @extend_schema(request=ReportSerializer, responses={201: FindingSerializer})
    def create(self, request: Request) -> Response:
        """Report where the fault was found.

        Reporting again on the same order corrects its finding. Photos need a multipart body.
        """
        body = self.read(ReportSerializer)
        order = Order.objects.visible_to(self.user).get(pk=body.pop("order"))
        return self.answer(services.report(order, by=self.user, **body).pk, status=201)

    @extend_schema(
        parameters=[OpenApiParameter("photo_id", int, "path")],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(detail=True, url_path="photos/(?P<photo_id>[0-9]{1,18})")
    def photo(self, request: Request, pk: str, photo_id: str) -> FileResponse:
        """Download a photo."""
        image = self.get_object().photos.get(pk=photo_id).image
        return download(image.open(), image.name)
