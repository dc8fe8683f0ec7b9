"""Each line's state, and its outages."""

from datetime import datetime
from typing import Any

from django.db.models import F, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.resources.base import Body, Id, IdFilter, Resource, TimeFilter
from faultspan.grid.models import NAME_LENGTH, Line
from faultspan.outages import services
from faultspan.outages.models import NOTE_LENGTH, Observation, Outage, Source, State


class ObservationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Observation
        fields = [
            *("id", "state", "observed_at", "source", "record", "event"),
            *("actor", "note", "historical", "created_at"),
        ]
        read_only_fields = fields


class LineStateSerializer(serializers.Serializer):
    line = serializers.IntegerField(source="pk")
    line_name = serializers.CharField(source="name")
    nominal_kv = serializers.FloatField()
    state = serializers.ChoiceField(State.choices, source="state.value")
    out_since = serializers.DateTimeField(source="state.outage.began_at", allow_null=True)
    outage = serializers.IntegerField(source="state.outage_id", allow_null=True)
    event = serializers.IntegerField(
        source="state.outage.event_id", allow_null=True, help_text="The fault that took it out."
    )
    observation = ObservationSerializer(
        source="state.observation", allow_null=True, help_text="The one observed last."
    )


class StateReportSerializer(Body):
    line = Id(queryset=Line.objects, required=False)
    line_name = serializers.CharField(
        max_length=NAME_LENGTH, required=False, help_text="In place of `line`."
    )
    state = serializers.ChoiceField(State.choices)
    observed_at = serializers.DateTimeField(required=False, help_text="Now, if left out.")
    note = serializers.CharField(max_length=NOTE_LENGTH, allow_blank=True, required=False)

    def validate_line_name(self, name: str) -> Line:
        if line := Line.objects.filter(name__iexact=name).first():
            return line
        raise serializers.ValidationError(f"There is no line named {name}.")

    def validate_observed_at(self, moment: datetime) -> datetime:
        if moment.year < 1970:
            raise serializers.ValidationError("Give a time between 1970 and now.")
        return moment

    def validate(self, body: dict[str, Any]) -> dict[str, Any]:
        named = {body.pop(key) for key in ("line", "line_name") if key in body}
        if len(named) != 1:
            raise serializers.ValidationError({"line": "Name one line, by line or by line_name."})
        return body | {"line": named.pop()}


class LineStateFilter(filters.FilterSet):
    line = IdFilter("pk")
    line_name = filters.CharFilter("name", "iexact")
    state = filters.MultipleChoiceFilter("state__value", choices=State.choices, distinct=False)
    min_kv = filters.NumberFilter("nominal_kv", "gte")
    max_kv = filters.NumberFilter("nominal_kv", "lte")


class LineStates(Resource):
    queryset = Line.objects.select_related("state__outage", "state__observation").defer("route")
    serializer_class = LineStateSerializer
    filterset_class = LineStateFilter
    capabilities = {
        **dict.fromkeys(["list", "retrieve", "observations"], Capability.VIEW),
        "create": Capability.DISPATCH,
    }

    def list(self, request: Request) -> Response:
        """List every line's state."""
        return self.page(self.filter_queryset(self.get_queryset()), LineStateSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get a line's state, by the line's id."""
        return Response(LineStateSerializer(self.get_object()).data)

    @extend_schema(request=StateReportSerializer, responses={201: LineStateSerializer})
    def create(self, request: Request) -> Response:
        """Report a line's state, as SCADA or an outage system saw it.

        The answer is the line's state, which is another if something was observed later.
        """
        body = self.read(StateReportSerializer)
        services.report(**body, by=self.user, source=Source.OUTSIDE)
        return self.answer(body["line"].pk, status=201)

    @extend_schema(
        "line_states_observations_list", responses=ObservationSerializer(many=True), filters=False
    )
    @action(detail=True)
    def observations(self, request: Request, pk: str) -> Response:
        """List what was observed of a line, the latest to arrive first."""
        return self.page(self.get_object().observations.all(), ObservationSerializer)


class OutageSerializer(serializers.ModelSerializer):
    line_name = serializers.CharField(source="line.name")
    ongoing = serializers.BooleanField(source="is_ongoing")

    class Meta:
        model = Outage
        fields = [
            *("id", "line", "line_name", "began_at", "ended_at"),
            *("end_is_exact", "ongoing", "event", "historical"),
        ]
        read_only_fields = fields


class OutageFilter(filters.FilterSet):
    line = IdFilter()
    line_name = filters.CharFilter("line__name", "iexact")
    ongoing = filters.BooleanFilter(method="by_ongoing")
    began_after = TimeFilter("began_at", "gte")
    began_before = TimeFilter("began_at", "lt")

    def by_ongoing(self, outages: QuerySet[Outage], name: str, wanted: bool) -> QuerySet[Outage]:
        ongoing = outages.filter(line__state__outage=F("pk"))
        return ongoing if wanted else outages.exclude(pk__in=ongoing)


class Outages(Resource):
    queryset = Outage.objects.select_related("line__state").defer("line__route")
    serializer_class = OutageSerializer
    filterset_class = OutageFilter
    capabilities = {"list": Capability.VIEW}

    def list(self, request: Request) -> Response:
        """List the times for which lines were out."""
        return self.page(self.filter_queryset(self.get_queryset()), OutageSerializer)
