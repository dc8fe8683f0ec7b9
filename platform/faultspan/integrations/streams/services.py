"""What an administrator does to streams."""

from django.db import transaction
from django.db.models import QuerySet

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.events.models import StoredFile, Upload
from faultspan.integrations.streams.models import Stream


@transaction.atomic
def save_stream(stream: Stream, user: User) -> Stream:
    """Add or change a stream. The scheduler follows within a few seconds."""
    before = Stream.objects.select_for_update().filter(pk=stream.pk).first()
    if before and (before.address, before.idcode) != (stream.address, stream.idcode):
        stream.health, stream.reported_at, stream.last_frame_at = {}, None, None
    stream.save()
    if before and before.source != stream.source:
        Upload.objects.filter(source=before.source).update(source=stream.source)
    action = "stream.changed" if before else "stream.added"
    audit.record(user, action, stream, address=stream.address, is_active=stream.is_active)
    return stream


@transaction.atomic
def delete_stream(stream: Stream, user: User) -> None:
    """Its captures stay, as files like any other."""
    audit.record(user, "stream.deleted", stream, address=stream.address)
    stream.delete()


def captures(stream: Stream) -> QuerySet[StoredFile]:
    return StoredFile.objects.filter(upload__source=stream.source).order_by("-pk")
