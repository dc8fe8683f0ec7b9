"""The crews that can be sent to a fault."""

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.resources.base import Body, Resource
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew


class CrewSerializer(Body, serializers.ModelSerializer):
    """A crew. Its coordinates are those of its base."""

    # The service checks it. An EmailField's schema would refuse an empty one in some validators.
    email = serializers.CharField(max_length=254, allow_blank=True, required=False)

    class Meta:
        model = Crew
        fields = [
            *("id", "name", "phone", "email"),
            *("latitude", "longitude", "is_active", "updated_at"),
        ]


class CrewFilter(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="iexact")
    is_active = filters.BooleanFilter()


class Crews(Resource):
    queryset = Crew.objects.all()
    serializer_class = CrewSerializer
    filterset_class = CrewFilter
    capabilities = {
        **dict.fromkeys(["list", "retrieve"], Capability.VIEW),
        **dict.fromkeys(["create", "partial_update"], Capability.DISPATCH),
    }

    def list(self, request: Request) -> Response:
        """List crews."""
        return self.page(self.filter_queryset(self.get_queryset()), CrewSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get a crew."""
        return Response(CrewSerializer(self.get_object()).data)

    @extend_schema(responses={201: CrewSerializer})
    def create(self, request: Request) -> Response:
        """Add a crew."""
        return self._save(Crew(), CrewSerializer(data=request.data), status=201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a crew, or take it off duty."""
        crew = self.get_object()
        return self._save(crew, CrewSerializer(crew, request.data, partial=True), status=200)

    def _save(self, crew: Crew, body: CrewSerializer, status: int) -> Response:
        body.is_valid(raise_exception=True)
        for name, value in body.validated_data.items():
            setattr(crew, name, value)
        services.save_crew(crew, by=self.user)
        return self.answer(crew.pk, status)
