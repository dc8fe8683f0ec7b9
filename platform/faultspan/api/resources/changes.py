"""The changed-since feed."""

from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.api.errors import ERRORS, ErrorSerializer
from faultspan.api.resources.base import LARGEST_ID, Body, Resource
from faultspan.dispatch.models import Order
from faultspan.errors import Conflict, Gone
from faultspan.events.changes import changes_since, latest_position, pruned_through
from faultspan.events.models import Change


class FeedQuerySerializer(Body):
    since = serializers.IntegerField(
        default=0, min_value=0, max_value=LARGEST_ID, help_text="The last answer's `cursor`."
    )
    limit = serializers.IntegerField(default=500, min_value=1, max_value=5000)


class ChangeSerializer(serializers.Serializer):
    position = serializers.IntegerField()
    kind = serializers.CharField(help_text="line, line_state, file, event, crew, order or finding.")
    id = serializers.IntegerField(source="object_id")
    action = serializers.CharField()
    at = serializers.DateTimeField()


@extend_schema_serializer(many=False)
class FeedSerializer(serializers.Serializer):
    results = ChangeSerializer(many=True)
    cursor = serializers.IntegerField(help_text="Keep this, and send it as `since` next time.")
    latest = serializers.IntegerField(help_text="The newest position: start here to skip the past.")
    pruned_through = serializers.IntegerField(help_text="The last position pruned, or 0.")
    next = serializers.CharField(allow_null=True, help_text="Null once you have caught up.")


class Changes(Resource):
    pagination_class = None
    filter_backends = []
    capabilities = {"list": Capability.VIEW}

    @extend_schema(
        "changes_list",
        parameters=[FeedQuerySerializer],
        responses={200: FeedSerializer, 410: OpenApiResponse(ErrorSerializer, ERRORS[410][1])},
    )
    def list(self, request: Request) -> Response:
        """List what changed since a cursor, oldest first.

        No change is ever given a position behind a cursor that was handed out.
        """
        query = FeedQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        since = query.validated_data["since"]
        changes = changes_since(since, query.validated_data["limit"])
        pruned = pruned_through()  # After reading, in case pruning came in between.
        if 0 < since < pruned:
            raise Gone(
                f"This cursor is too old: changes up to {pruned} have been pruned. Ask without a "
                "cursor, note `latest`, read the lists again, and follow from there."
            )
        cursor = max((change.position or 0 for change in changes), default=max(since, pruned))
        latest = latest_position()
        if since > latest:
            raise Conflict(
                "This cursor is ahead of the feed, as after a restore. Start again from 0."
            )
        more = replace_query_param(request.build_absolute_uri(), "since", cursor)
        feed = {
            "results": _visible(changes, self.user),
            "cursor": cursor,
            "latest": latest,
            "pruned_through": pruned,
            "next": more if cursor < latest else None,
        }
        return Response(FeedSerializer(feed).data)


def _visible(changes: list[Change], user: User) -> list[Change]:
    orders = Order.objects.visible_to(user)
    for kind, key in (("order", "pk"), ("finding", "finding")):
        ids = {int(change.object_id) for change in changes if change.kind == kind}
        hidden = ids - set(orders.filter(**{f"{key}__in": ids}).values_list(key, flat=True))
        changes = [c for c in changes if c.kind != kind or int(c.object_id) not in hidden]
    return changes
