"""What an administrator does to folders."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.events.models import StoredFile, Upload
from faultspan.integrations.folders.models import Folder, SeenFile


@transaction.atomic
def save_folder(folder: Folder, user: User | None) -> Folder:
    """Add or change a folder. The scheduler follows within a few seconds."""
    before = Folder.objects.select_for_update().filter(pk=folder.pk).first()
    folder.changed_at, folder.health, folder.reported_at = timezone.now(), {}, None
    if before:
        folder.skip_existing = before.skip_existing
        folder.reached_at = before.reached_at if before.path == folder.path else None
    folder.save()
    if before and before.source != folder.source:
        Upload.objects.filter(source=before.source).update(source=folder.source)
    action = "folder.changed" if before else "folder.added"
    audit.record(user, action, folder, path=folder.path, is_active=folder.is_active)
    return folder


@transaction.atomic
def take_skipped(folder: Folder, user: User | None) -> int:
    """Have the files that were there at the start taken after all, and return their number."""
    Folder.objects.filter(pk=folder.pk).update(changed_at=timezone.now(), skip_existing=False)
    count, _ = skipped(folder).delete()
    audit.record(user, "folder.backlog_taken", folder, files=count)
    return count


@transaction.atomic
def delete_folder(folder: Folder, user: User | None) -> None:
    """What was taken from it stays, as does the folder itself."""
    audit.record(user, "folder.deleted", folder, path=folder.path)
    folder.delete()


def skipped(folder: Folder) -> QuerySet[SeenFile]:
    return folder.seen.filter(outcome=SeenFile.Outcome.SKIPPED)


def taken(folder: Folder) -> QuerySet[StoredFile]:
    return StoredFile.objects.filter(upload__source=folder.source).order_by("-pk")
