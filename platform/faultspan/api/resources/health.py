"""Whether faultspan itself is working."""

from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.resources.base import Resource
from faultspan.health import services
from faultspan.health.serializers import ProblemSerializer


@extend_schema_serializer(many=False)
class HealthSerializer(serializers.Serializer):
    status = serializers.CharField(help_text="ok, warning or critical.")
    problems = ProblemSerializer(many=True)


class Health(Resource):
    pagination_class = None
    filter_backends = []
    capabilities = {"list": Capability.VIEW}

    @extend_schema("health", responses=HealthSerializer)
    def list(self, request: Request) -> Response:
        """Get the open problems, the gravest first."""
        problems = services.current()
        status = "ok" if not problems else "critical" if problems[0].critical else "warning"
        return Response(HealthSerializer({"status": status, "problems": problems}).data)
