"""Events in other systems' formats: GeoJSON for GIS, and CIM for outage systems."""
# ruff: noqa: N815 (CIM names its attributes in camel case)

from collections.abc import Iterable
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api import cim, geojson
from faultspan.api.paging import WholeMap
from faultspan.api.resources.base import Resource
from faultspan.api.resources.events import EventFilter
from faultspan.events.models import Event
from faultspan.integrations.page_urls import event_url
from locators.route import section_routes

GEOJSON = "application/geo+json"


class FeaturePropertiesSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["fault", "search_range"])
    event = serializers.IntegerField()
    line = serializers.CharField()
    nominal_kv = serializers.FloatField()
    occurred_at = serializers.DateTimeField()
    closed_at = serializers.DateTimeField(allow_null=True)
    ticket = serializers.CharField()
    line_state = serializers.CharField()
    fault_type = serializers.CharField(allow_null=True)
    from_terminal = serializers.CharField(allow_null=True)
    distance_km = serializers.FloatField(allow_null=True)
    interval_from_km = serializers.FloatField(allow_null=True)
    interval_to_km = serializers.FloatField(allow_null=True)
    span_from = serializers.CharField(allow_null=True)
    span_to = serializers.CharField(allow_null=True)
    page_url = serializers.CharField()


@extend_schema_field(geojson.GEOMETRY_SCHEMA)
class GeometryField(serializers.JSONField):
    pass


class FeatureSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["Feature"])
    id = serializers.CharField()
    geometry = GeometryField()
    properties = FeaturePropertiesSerializer()


class FeatureCollectionSerializer(serializers.Serializer):
    type = serializers.ChoiceField(["FeatureCollection"])
    features = FeatureSerializer(many=True)
    next = serializers.CharField(allow_null=True, help_text="The next page's URL.")


class CimLengthSerializer(serializers.Serializer):
    value = serializers.FloatField()
    unit = serializers.ChoiceField(["m"])
    multiplier = serializers.ChoiceField(["k"])


class CimImpedanceSerializer(serializers.Serializer):
    """Ohms. Null is a branch that the fault does not have."""

    rLineToLine = serializers.FloatField(allow_null=True)
    xLineToLine = serializers.FloatField(allow_null=True)
    rGround = serializers.FloatField(allow_null=True)
    xGround = serializers.FloatField(allow_null=True)


class CimLineSerializer(serializers.Serializer):
    mRID = serializers.CharField(required=False)
    name = serializers.CharField()


class CimSegmentSerializer(CimLineSerializer):
    Line = CimLineSerializer()


class CimLineFaultSerializer(serializers.Serializer):
    mRID = serializers.UUIDField()
    occurredDateTime = serializers.DateTimeField()
    kind = serializers.ChoiceField(
        ["lineToGround", "lineToLine", "lineToLineToGround"], allow_null=True
    )
    phases = serializers.ChoiceField(["A", "B", "C", "AB", "BC", "AC", "ABC"], allow_null=True)
    lengthFromTerminal1 = CimLengthSerializer()
    impedance = CimImpedanceSerializer(allow_null=True)
    ACLineSegment = CimSegmentSerializer()


class EventExports(Resource):
    queryset = Event.objects.select_related("line__state", "location__line_revision").defer(
        "line__route"
    )
    filterset_class = EventFilter
    capabilities = dict.fromkeys(["all_geojson", "geojson", "cim"], Capability.VIEW)

    @extend_schema(
        "events_geojson_list",
        parameters=WholeMap.parameters(),
        responses={(200, GEOJSON): FeatureCollectionSerializer},
        filters=True,
    )
    @action(detail=False, url_path="geojson")
    def all_geojson(self, request: Request) -> Response:
        """Get located faults and their search ranges as GeoJSON."""
        located = self.filter_queryset(self.get_queryset()).filter(status="located")
        pages = WholeMap()
        events = pages.paginate_queryset(located, request, self) or []
        return _collection(events, pages.get_next_link())

    @extend_schema(responses={(200, GEOJSON): FeatureCollectionSerializer})
    @action(detail=True)
    def geojson(self, request: Request, pk: str) -> Response:
        """Get one fault and its search range as GeoJSON.

        It has no features unless the fault is located on towers that have coordinates.
        """
        return _collection([self.get_object()], None)

    @extend_schema(responses=CimLineFaultSerializer)
    @action(detail=True)
    def cim(self, request: Request, pk: str) -> Response:
        """Get a fault as a CIM LineFault.

        It answers 404 unless the fault is located.
        """
        event = self.get_object()
        if event.status != "located":
            raise NotFound(f"This event is {event.status}, so it is not a LineFault.")
        fault = cim.line_fault(
            event.location.result,
            mrid=event.uuid,
            occurred_at=event.occurred_at,
            line_name=event.line.name,
            line=event.location.line_revision.to_physics(),
        )
        return Response(CimLineFaultSerializer(fault).data)


def _collection(events: Iterable[Event], next_url: str | None) -> Response:
    features: list[dict[str, Any]] = []
    routes = {}
    for event in events:
        if (location := event.location) is None or event.status != "located":
            continue
        if (revision := location.line_revision_id) not in routes:
            routes[revision] = section_routes(location.line)
        properties = _properties(event) | geojson.result_properties(location.result)
        features += geojson.fault_features(location.result, routes[revision], properties)
    collection = {"type": "FeatureCollection", "features": features, "next": next_url}
    return Response(FeatureCollectionSerializer(collection).data, content_type=GEOJSON)


def _properties(event: Event) -> dict[str, Any]:
    return {
        "event": event.pk,
        "line": event.line.name,
        "nominal_kv": event.line.nominal_kv,
        "occurred_at": event.occurred_at,
        "closed_at": event.closed_at,
        "ticket": event.ticket,
        "line_state": event.line.state.last_seen,
        "page_url": event_url(event.pk),
    }
