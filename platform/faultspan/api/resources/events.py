"""Events and the revisions of their location."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.components import reference
from faultspan.api.resources.base import (
    LARGEST_ID,
    Body,
    Id,
    IdFilter,
    Resource,
    TimeFilter,
    choices_filter,
    username,
)
from faultspan.dispatch import services as dispatching
from faultspan.events import services, wording
from faultspan.events.grouping import merging
from faultspan.events.models import Event, Location, Record
from faultspan.grid.models import Line
from faultspan.integrations.page_urls import event_url
from faultspan.outages import services as outages
from faultspan.outages.models import State
from locators.result import FAULT_TYPES


@extend_schema_field(reference("Result"))
class ResultField(serializers.JSONField):
    pass


class EventSerializer(serializers.ModelSerializer):
    line_name = serializers.CharField(source="line.name")
    nominal_kv = serializers.FloatField(source="line.nominal_kv")
    line_state = serializers.ChoiceField(
        State.choices,
        source="line.state.last_seen",
        read_only=True,
        help_text="Its line's, as last observed.",
    )
    summary = serializers.SerializerMethodField(help_text="The location as one sentence.")
    location = ResultField(source="location.result", allow_null=True)
    location_revision = serializers.IntegerField(source="location.number", allow_null=True)
    page_url = serializers.SerializerMethodField(help_text="The event's page, for people.")

    class Meta:
        model = Event
        fields = [
            *("id", "uuid", "line", "line_name", "nominal_kv", "occurred_at", "ticket"),
            *("status", "line_state", "locating", "summary", "location", "location_revision"),
            *("historical", "merged_into", "closed_at", "created_at", "updated_at", "page_url"),
        ]
        read_only_fields = fields

    def get_summary(self, event: Event) -> str | None:
        return wording.sentence(event.location.result) if event.location else None

    def get_page_url(self, event: Event) -> str:
        return event_url(event.pk)


class LocationSerializer(serializers.ModelSerializer):
    line_revision = serializers.IntegerField(source="line_revision.number")
    created_by = username()
    result = ResultField()

    class Meta:
        model = Location
        fields = [
            *("number", "created_at", "created_by", "origin", "reason"),
            *("line_revision", "software_version", "records", "result"),
        ]
        read_only_fields = fields


class EventChangeSerializer(Body):
    ticket = serializers.CharField(
        max_length=services.MAX_TICKET_LENGTH,
        allow_blank=True,
        required=False,
        help_text="The outage system's own number. Empty removes it.",
    )
    line_state = serializers.ChoiceField(State.choices, required=False)


class EventRecordSerializer(serializers.ModelSerializer):
    terminal = serializers.CharField(source="terminal.name", allow_null=True)

    class Meta:
        model = Record
        fields = ["id", "name", "station", "device", "terminal", "disturbance_at"]
        read_only_fields = fields


class MergeSerializer(Body):
    event = Id(queryset=Event.with_merged, help_text="The event that is to become part of this.")


class SplitSerializer(Body):
    records = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID),
        allow_empty=False,
        max_length=500,
        help_text="The ids of the records that belong to another fault.",
    )


class RelayDistanceSerializer(Body):
    line = Id(queryset=Line.objects)
    terminal = serializers.CharField()
    distance_km = serializers.FloatField(min_value=0)
    section = serializers.CharField(required=False, help_text="Which branch, beyond a tee.")
    fault_type = serializers.ChoiceField(FAULT_TYPES, required=False)
    occurred_at = serializers.DateTimeField(required=False, help_text="Now, if left out.")
    note = serializers.CharField(max_length=200, allow_blank=True, required=False)

    def validate_occurred_at(self, moment: datetime) -> datetime:
        if moment.year < 1970 or moment > timezone.now() + timedelta(days=1):
            raise serializers.ValidationError("Give a time between 1970 and now.")
        return moment


class EventFilter(filters.FilterSet):
    line = IdFilter()
    line_name = filters.CharFilter("line__name", "iexact")
    ticket = filters.CharFilter()
    uuid = filters.UUIDFilter(help_text="The same as the CIM mRID.")
    status = choices_filter(Event, "status")
    line_state = filters.MultipleChoiceFilter(
        "line__state__last_seen", choices=State.choices, distinct=False
    )
    fault_type = filters.MultipleChoiceFilter(choices=[(t, t) for t in FAULT_TYPES], distinct=False)
    open = filters.BooleanFilter(method="by_open", help_text="Not closed, and not elsewhere.")
    historical = filters.BooleanFilter(help_text="It was old when its records came.")
    min_kv = filters.NumberFilter("line__nominal_kv", "gte")
    max_kv = filters.NumberFilter("line__nominal_kv", "lte")
    occurred_after = TimeFilter("occurred_at", "gte")
    occurred_before = TimeFilter("occurred_at", "lt")

    def by_open(self, events: QuerySet[Event], name: str, wanted: bool) -> QuerySet[Event]:
        still_open = Event.objects.open()
        return events.filter(pk__in=still_open) if wanted else events.exclude(pk__in=still_open)


class Events(Resource):
    queryset = Event.with_merged.select_related("line__state", "location").defer("line__route")
    serializer_class = EventSerializer
    filterset_class = EventFilter
    capabilities = {
        **dict.fromkeys(["list", "retrieve", "records", "locations", "location"], Capability.VIEW),
        **dict.fromkeys(["create", "partial_update", "close", "reopen"], Capability.DISPATCH),
        **dict.fromkeys(["merge", "split", "make_live"], Capability.DISPATCH),
        "relocate": Capability.ANALYSE,
    }

    def list(self, request: Request) -> Response:
        """List events, the latest to arrive first."""
        events = self.filter_queryset(self.get_queryset().filter(merged_into=None))
        return self.page(events, EventSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get an event.

        One that was merged into another still answers, and names the other in `merged_into`.
        """
        return Response(EventSerializer(self.get_object()).data)

    @extend_schema(request=RelayDistanceSerializer, responses={201: EventSerializer})
    def create(self, request: Request) -> Response:
        """Make an event from a relay's distance, when there is no record."""
        body = self.read(RelayDistanceSerializer)
        line, terminal, distance_km = (body.pop(key) for key in ("line", "terminal", "distance_km"))
        event = services.enter_distance(line, terminal, distance_km, self.user, **body)
        return self.answer(event.pk, status=201)

    @extend_schema(request=EventChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Attach a ticket number, or say whether the line is back in service."""
        event, body = self.get_object(), self.read(EventChangeSerializer)
        with transaction.atomic():
            if "ticket" in body:
                services.set_ticket(event, body["ticket"], self.user)
            if "line_state" in body:
                outages.report_on(event, body["line_state"], self.user)
        return self.answer(event.pk)

    @extend_schema(request=None, responses={202: EventSerializer})
    @action(detail=True, methods=["post"])
    def relocate(self, request: Request, pk: str) -> Response:
        """Locate again, with the line's present data."""
        services.relocate(self.get_object(), self.user)
        return self.answer(int(pk), status=202)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Close a fault, unless a crew is still out."""
        dispatching.close_fault(self.get_object(), by=self.user)
        return self.answer(int(pk))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, pk: str) -> Response:
        """Open a closed fault again."""
        services.reopen_event(self.get_object(), self.user)
        return self.answer(int(pk))

    @extend_schema(request=MergeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: Request, pk: str) -> Response:
        """Take in another event of the line, with its records and orders, and locate again."""
        merging.merge(self.get_object(), self.read(MergeSerializer)["event"], self.user)
        return self.answer(int(pk))

    @extend_schema(request=SplitSerializer, responses={201: EventSerializer})
    @action(detail=True, methods=["post"])
    def split(self, request: Request, pk: str) -> Response:
        """Move some records to a new event, which is the answer. Both are located again."""
        new = merging.split(self.get_object(), self.read(SplitSerializer)["records"], self.user)
        return self.answer(new.pk, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="make-live")
    def make_live(self, request: Request, pk: str) -> Response:
        """Put a historical fault on the board, and send its alerts."""
        services.make_live(self.get_object(), self.user)
        return self.answer(int(pk))

    @extend_schema("events_records_list", responses=EventRecordSerializer(many=True), filters=False)
    @action(detail=True)
    def records(self, request: Request, pk: str) -> Response:
        """List an event's records, used or not."""
        rows = self.get_object().records.select_related("terminal")
        return self.page(rows, EventRecordSerializer)

    @extend_schema("events_locations_list", responses=LocationSerializer(many=True), filters=False)
    @action(detail=True)
    def locations(self, request: Request, pk: str) -> Response:
        """List the revisions of an event's location, newest first."""
        return self.page(self._locations(), LocationSerializer)

    @extend_schema(
        parameters=[OpenApiParameter("number", int, "path")], responses=LocationSerializer
    )
    @action(detail=True, url_path="locations/(?P<number>[0-9]{1,9})")
    def location(self, request: Request, pk: str, number: str) -> Response:
        """Get one revision of an event's location."""
        return Response(LocationSerializer(self._locations().get(number=number)).data)

    def _locations(self) -> QuerySet[Location]:
        locations = self.get_object().locations.select_related("line_revision", "created_by")
        return locations.defer("line_revision__snapshot").prefetch_related("records")
