from rest_framework import serializers

from faultspan.health.models import Problem


class ProblemSerializer(serializers.ModelSerializer):
    """Something wrong with faultspan itself, or with what feeds it."""

    id = serializers.IntegerField(
        read_only=True, allow_null=True, help_text="Null while the database fails."
    )

    class Meta:
        model = Problem
        fields = ["id", "kind", "headline", "detail", "critical", "since", "cleared_at"]
        read_only_fields = fields
