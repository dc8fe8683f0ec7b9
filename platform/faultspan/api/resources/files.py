"""Fault records as they arrive: files, and the uploads that brought them."""

from django.core.files.uploadedfile import UploadedFile
from django.db.models import Prefetch
from django.http import FileResponse
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from faultspan.accounts.roles import Capability
from faultspan.api.resources.base import Body, Id, Resource, TimeFilter, choices_filter, download
from faultspan.events.models import Record, StoredFile, Upload
from faultspan.events.receiving import intake
from faultspan.events.receiving.progress import progress_of
from faultspan.grid.models import Line, Terminal


class RecordSerializer(serializers.ModelSerializer):
    terminal = serializers.SlugRelatedField[Terminal]("name", read_only=True, allow_null=True)

    class Meta:
        model = Record
        fields = ["id", "station", "device", "started_at", "state", "cause", "terminal", "event"]
        read_only_fields = fields


class FileSerializer(serializers.ModelSerializer):
    upload = serializers.UUIDField(source="upload.uuid")
    records = RecordSerializer(many=True, source="records_read")

    class Meta:
        model = StoredFile
        fields = [
            *("id", "name", "size", "sha256", "received_at"),
            *("upload", "state", "cause", "records"),
        ]
        read_only_fields = fields


class UploadSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="upload.uuid")
    created_at = serializers.DateTimeField(source="upload.created_at", read_only=True)
    finished = serializers.BooleanField(
        read_only=True, help_text="No work on these files is waiting."
    )
    events = serializers.ListField(
        child=serializers.IntegerField(), source="event_ids", read_only=True
    )
    files = FileSerializer(many=True)


#: One for all requests, since making its fields takes longer than storing an upload.
_UPLOAD = UploadSerializer()


class FilePartsSerializer(Body):
    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        min_length=1,
        help_text="Records, their companions, or archives of them.",
    )
    line = Id(queryset=Line.objects, required=False, help_text="With `terminal`.")
    terminal = serializers.CharField(
        required=False, help_text="The end that recorded these files, if they do not name it."
    )


class FileFilter(filters.FilterSet):
    state = choices_filter(StoredFile, "state")
    name = filters.CharFilter()
    sha256 = filters.CharFilter(lookup_expr="iexact")
    upload = filters.UUIDFilter("upload__uuid")
    received_after = TimeFilter("received_at", "gte")


class Uploads(Resource):
    queryset = Upload.objects.all()
    serializer_class = UploadSerializer
    lookup_field = "uuid"
    lookup_value_regex = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
    capabilities = {"retrieve": Capability.VIEW}

    def retrieve(self, request: Request, uuid: str) -> Response:
        """See what became of an upload's files."""
        return Response(_UPLOAD.to_representation(progress_of(self.get_object())))


class Files(Resource):
    queryset = StoredFile.objects.select_related("upload").prefetch_related(
        Prefetch("records", Record.objects.select_related("terminal"), to_attr="records_read")
    )
    serializer_class = FileSerializer
    filterset_class = FileFilter
    parser_classes = [MultiPartParser]
    capabilities = {
        **dict.fromkeys(["list", "retrieve", "content"], Capability.VIEW),
        "create": Capability.UPLOAD,
    }

    def list(self, request: Request) -> Response:
        """List files."""
        return self.page(self.filter_queryset(self.get_queryset()), FileSerializer)

    def retrieve(self, request: Request, pk: str) -> Response:
        """Get a file's state and the records read from it."""
        return Response(FileSerializer(self.get_object()).data)

    @extend_schema(request=FilePartsSerializer, responses={202: UploadSerializer})
    def create(self, request: Request) -> Response:
        """Upload fault records.

        202 means that every file is safely stored. They are read and located afterwards: follow
        the `Location` header. A file sent twice does no harm.
        """
        body = self.read(FilePartsSerializer)
        parts: list[UploadedFile] = body["file"]
        upload = intake.accept_files(
            [(str(part.name), part) for part in parts],
            user=self.user,
            source="api",
            terminal=_terminal(body.get("line"), body.get("terminal")),
        )
        url = request.build_absolute_uri(reverse("api:uploads-detail", args=[upload.uuid]))
        answer = _UPLOAD.to_representation(progress_of(upload))
        return Response(answer, status=202, headers={"Location": url})

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        """Download a file, byte for byte as it came."""
        file = self.get_object()
        return download(file.open(), file.name)


def _terminal(line: Line | None, name: str | None) -> Terminal | None:
    if line is None and name is None:
        return None
    if line is None or (terminal := line.terminals.filter(name=name).first()) is None:
        raise serializers.ValidationError({"terminal": "Give a line and one of its terminals."})
    return terminal
