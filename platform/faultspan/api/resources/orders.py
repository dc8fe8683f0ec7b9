"""Orders: a crew sent to a fault, and each step since."""

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.resources.base import (
    Id,
    IdFilter,
    NoteSerializer,
    Resource,
    choices_filter,
    username,
)
from faultspan.api.resources.findings import FindingSerializer
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew, Order, Step
from faultspan.events.models import Event


class OrderStepSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="A status, or something else that happened.")

    class Meta:
        model = Step
        fields = ["kind", "at", "actor", "note"]
        read_only_fields = fields


class OrderSerializer(serializers.ModelSerializer):
    crew_name = serializers.CharField(source="crew.name")
    location_revision = serializers.IntegerField(
        source="location.number", allow_null=True, help_text="What the crew was last told."
    )
    created_by = username()
    steps = OrderStepSerializer(many=True)
    finding = FindingSerializer(allow_null=True)

    class Meta:
        model = Order
        fields = [
            *("id", "event", "crew", "crew_name", "status", "note", "location_revision"),
            *("moved_at", "created_by", "created_at", "updated_at", "steps", "finding"),
        ]
        read_only_fields = fields


class AssignmentSerializer(NoteSerializer):
    crew = Id(queryset=Crew.objects)
    aware_of = serializers.ListField(
        child=serializers.IntegerField(min_value=1),
        required=False,
        max_length=100,
        help_text="The active orders of this fault or crew that you know of. Any other means 409.",
    )


class DispatchSerializer(AssignmentSerializer):
    event = Id(queryset=Event.objects)


class ProgressSerializer(NoteSerializer):
    status = serializers.ChoiceField(["en_route", "on_site", "nothing_found"])


class OrderFilter(filters.FilterSet):
    event = IdFilter()
    crew = IdFilter()
    ticket = filters.CharFilter("event__ticket")
    status = choices_filter(Order, "status")


class Orders(Resource):
    queryset = (
        Order.objects.select_related("crew", "location", "created_by", "finding__reported_by")
        .defer("location__result")
        .prefetch_related("steps", "finding__photos")
    )
    serializer_class = OrderSerializer
    filterset_class = OrderFilter
    capabilities = {
        **dict.fromkeys(["list", "retrieve"], Capability.VIEW),
        **dict.fromkeys(["create", "reassign", "close", "cancel"], Capability.DISPATCH),
        "advance": Capability.REPORT,
    }

    def get_queryset(self) -> QuerySet[Order]:
        return super().get_queryset().filter(pk__in=Order.objects.visible_to(self.user))

    def list(self, request: Request) -> Response:
        """List orders.

        A token with the crew role sees those of its own crews.
        """
        return self.page(self.filter_queryset(self.get_queryset()), OrderSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get an order."""
        return Response(OrderSerializer(self.get_object()).data)

    @extend_schema(request=DispatchSerializer, responses={201: OrderSerializer})
    def create(self, request: Request) -> Response:
        """Send a crew to a fault."""
        order = services.dispatch(by=self.user, **self.read(DispatchSerializer))
        return self.answer(order.pk, status=201)

    @extend_schema(request=ProgressSerializer)
    @action(detail=True, methods=["post"])
    def advance(self, request: Request, pk: str) -> Response:
        """Say that the crew is en route or on site, or found nothing."""
        services.advance(self.get_object(), by=self.user, **self.read(ProgressSerializer))
        return self.answer(int(pk))

    @extend_schema(request=AssignmentSerializer, responses={201: OrderSerializer})
    @action(detail=True, methods=["post"])
    def reassign(self, request: Request, pk: str) -> Response:
        """Cancel an order and send another crew."""
        order = services.reassign(
            self.get_object(), by=self.user, **self.read(AssignmentSerializer)
        )
        return self.answer(order.pk, status=201)

    @extend_schema(request=NoteSerializer)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """Close an order.

        Closing the last order of a fault that was found closes the fault too.
        """
        services.close(self.get_object(), by=self.user, **self.read(NoteSerializer))
        return self.answer(int(pk))

    @extend_schema(request=NoteSerializer)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Call a crew off."""
        services.cancel(self.get_object(), by=self.user, **self.read(NoteSerializer))
        return self.answer(int(pk))
