"""How far each file of an upload has come."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import Count, Prefetch, Q

from faultspan.accounts.models import User
from faultspan.events.models import Event, Record, StoredFile, Upload

RECENT_UPLOADS = 5
LISTED_FILES = 100


@dataclass(frozen=True)
class Progress:
    upload: Upload
    #: The first ``LISTED_FILES``.
    files: list[StoredFile]
    total: int
    queued: int

    @cached_property
    def records(self) -> list[Record]:
        return [record for file in self.files for record in file.records.all()]

    @cached_property
    def events(self) -> list[Event]:
        return list(dict.fromkeys(record.event for record in self.records if record.event))

    @property
    def unlisted(self) -> int:
        return self.total - len(self.files)

    @property
    def is_busy(self) -> bool:
        return self.queued > 0 or any(event.locating for event in self.events)

    @property
    def state(self) -> object:
        """Changes whenever the page should."""
        return (
            self.queued,
            [(file.pk, file.state, file.cause) for file in self.files],
            [(record.pk, record.state, record.event_id) for record in self.records],
            [(event.location_id, event.locating) for event in self.events],
        )


def recent_uploads(user: User) -> list[Progress]:
    latest = Upload.objects.filter(uploaded_by=user, source="web").values("pk")[:RECENT_UPLOADS]
    records = Record.objects.select_related("terminal", "event__line", "event__location")
    files = StoredFile.objects.prefetch_related(Prefetch("records", records))[:LISTED_FILES]
    uploads = (
        Upload.objects.filter(pk__in=latest)
        .annotate(
            total=Count("files"), queued=Count("files", Q(files__state=StoredFile.State.QUEUED))
        )
        .prefetch_related(Prefetch("files", files, to_attr="listed"))
        .order_by("-pk")
    )
    return [Progress(upload, upload.listed, upload.total, upload.queued) for upload in uploads]
