"""A location from phasors, with nothing stored."""

import cmath
import math
from typing import Any

import numpy as np
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.components import reference
from faultspan.api.examples import PHASORS
from faultspan.api.resources.base import Body, Id, Resource
from faultspan.api.resources.lines import read_line
from faultspan.api.throttling import LocateLimit, RequestLimit
from faultspan.grid.models import Line
from locators.locate import locate_phasors
from locators.record import EndPhasors
from locators.result import FAULT_TYPES

#: The fit runs while the client waits, and its cost grows with the sections.
MAX_SECTIONS = 30
LARGEST = 1e8
PART = {"type": "number", "minimum": -LARGEST, "maximum": LARGEST}


@extend_schema_field(
    {
        "description": "Primary RMS volts or amps.",
        "oneOf": [
            {"type": "array", "items": PART, "minItems": 2, "maxItems": 2},
            {
                "type": "object",
                "properties": {"magnitude": PART, "angle_deg": PART},
                "required": ["magnitude", "angle_deg"],
            },
        ],
    }
)
class PhasorField(serializers.Field):
    def to_internal_value(self, data: Any) -> complex:
        match data:
            case [real, imaginary] if _are_numbers(real, imaginary):
                return complex(real, imaginary)
            case {"magnitude": size, "angle_deg": angle} if _are_numbers(size, angle):
                return cmath.rect(size, math.radians(angle))
        raise serializers.ValidationError(
            'Give [real, imaginary] or {"magnitude": ..., "angle_deg": ...}, in volts or amps.'
        )


class ThreePhasorsField(serializers.ListField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(child=PhasorField(), min_length=3, max_length=3, **kwargs)


@extend_schema_field(reference("LineFile"))
class LineFileField(serializers.DictField):
    pass


class MeasuredEndSerializer(Body):
    """Phases A, B and C at one terminal. Currents flow into the line."""

    v = ThreePhasorsField(help_text="Phase to ground, during the fault.")
    i = ThreePhasorsField()
    v_pre = ThreePhasorsField(required=False, allow_null=True, help_text="Before the fault.")
    i_pre = ThreePhasorsField(required=False, allow_null=True)
    parallel_3i0 = PhasorField(required=False, allow_null=True)


class LocateSerializer(Body):
    line = LineFileField(required=False, help_text="Give this or `line_id`.")
    line_id = Id(queryset=Line.objects, required=False)
    ends = serializers.DictField(
        child=MeasuredEndSerializer(), allow_empty=False, help_text="By the terminal's name."
    )
    fault_type = serializers.ChoiceField(FAULT_TYPES, default=None, allow_null=True)
    synchronised = serializers.BooleanField(
        default=False, help_text="The ends' angles share one clock."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("line" in attrs) == ("line_id" in attrs):
            raise serializers.ValidationError({"line": "Give either line or line_id."})
        line = (
            read_line(attrs["line"], "line") if "line" in attrs else attrs["line_id"].to_physics()
        )
        if len(line.sections) > MAX_SECTIONS:
            raise serializers.ValidationError({"line": f"Give {MAX_SECTIONS} sections at most."})
        terminals = [terminal.name for terminal in line.terminals]
        if not set(attrs["ends"]) <= set(terminals):
            raise serializers.ValidationError({"ends": f"Use {', '.join(terminals)} as keys."})
        ends = {name: _end_phasors(end) for name, end in attrs["ends"].items()}
        return attrs | {"line": line, "ends": ends}


class Locate(Resource):
    throttle_classes = [RequestLimit, LocateLimit]
    capabilities = {"create": Capability.VIEW}

    @extend_schema(
        "locate",
        request=LocateSerializer,
        responses={200: reference("Result")},
        examples=[OpenApiExample("A to ground, 20 km from CEDAR", PHASORS, request_only=True)],
    )
    def create(self, request: Request) -> Response:
        """Locate a fault from phasors. Nothing is stored."""
        body = self.read(LocateSerializer)
        result = locate_phasors(
            body["line"],
            body["ends"],
            fault_type=body["fault_type"],
            synchronised=body["synchronised"],
        )
        return Response(result.to_dict())


def _end_phasors(end: dict[str, Any]) -> EndPhasors:
    given: dict[str, Any] = {k: np.array(v) if isinstance(v, list) else v for k, v in end.items()}
    return EndPhasors(**given)


def _are_numbers(*values: Any) -> bool:
    return all(type(value) in (int, float) and abs(value) <= LARGEST for value in values)
