"""Lightning strokes, from a network's feed."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.resources.base import Body, Resource, refuse_unknown
from faultspan.lightning.services import MAX_BATCH, add_strokes
from ingest.strokes.reading import ITEM_KEYS
from ingest.strokes.times import FIRST_YEAR, LAST_YEAR
from locators.lightning.strokes import to_ns


class NewStrokeSerializer(serializers.Serializer):
    """Only describes a stroke. The reader checks them, so that a bad one costs only itself."""

    time = serializers.CharField(help_text="ISO 8601, to the nanosecond; UTC unless it says.")
    latitude = serializers.FloatField()
    longitude = serializers.FloatField()
    current_ka = serializers.FloatField(required=False, help_text="The peak, with its sign.")
    semi_major_km = serializers.FloatField(required=False, help_text="Of the 50 % error ellipse.")
    semi_minor_km = serializers.FloatField(required=False)
    angle_deg = serializers.FloatField(required=False, help_text="Of the major axis, from north.")
    cloud = serializers.BooleanField(required=False, help_text="A cloud pulse, which is dropped.")


@extend_schema_field(NewStrokeSerializer(many=True))
class StrokesField(serializers.Field):
    def to_internal_value(self, data: Any) -> list[Any]:
        if not isinstance(data, list) or len(data) > MAX_BATCH:
            raise serializers.ValidationError(f"Send a list of at most {MAX_BATCH:,} strokes.")
        keys = {key for item in data if isinstance(item, Mapping) for key in item}
        refuse_unknown(keys, list(ITEM_KEYS.values()))
        return data


class PeriodSerializer(Body):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()

    def validate(self, attrs: dict[str, Any]) -> tuple[int, int]:
        start, end = attrs["start"], attrs["end"]
        if not (start.year >= FIRST_YEAR and start <= end and end.year <= LAST_YEAR):
            message = f"Give a start and then an end, from {FIRST_YEAR} to {LAST_YEAR}."
            raise serializers.ValidationError(message)
        return to_ns(start), to_ns(end)


class BatchSerializer(Body):
    strokes = StrokesField()
    covers = PeriodSerializer(
        required=False,
        help_text="A period of which this batch holds every stroke near any line, even if none.",
    )


class LoadedSerializer(serializers.Serializer):
    kept = serializers.IntegerField()
    repeats = serializers.IntegerField()
    far_from_lines = serializers.IntegerField()
    cloud_pulses = serializers.IntegerField()
    damaged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


class Strokes(Resource):
    serializer_class = LoadedSerializer
    capabilities = {"create": Capability.UPLOAD}

    @extend_schema(request=BatchSerializer, responses={202: LoadedSerializer})
    def create(self, request: Request) -> Response:
        """Add a batch of lightning strokes.

        202 means that those near a line are stored; the events of their time are then located
        again. A batch sent twice does no harm. `warnings` names each stroke that was unusable.
        """
        body = self.read(BatchSerializer)
        loaded = add_strokes(body["strokes"], body.get("covers"))
        return Response(LoadedSerializer(loaded).data, status=202)
