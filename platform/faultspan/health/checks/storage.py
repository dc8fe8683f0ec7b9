"""Is there room, can what is stored be read, and has all that came been dealt with?"""

import shutil
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings
from django.db.models import Min
from django.utils import timezone

from faultspan.events.placing import inbox
from faultspan.health import conf
from faultspan.health.symptoms import Symptom
from faultspan.integrations import keys


def low_disks() -> Iterator[Symptom]:
    folders = {"files": Path(settings.MEDIA_ROOT), "data": Path(settings.DATA_DIR)}
    disks = {path.stat().st_dev: (name, path) for name, path in folders.items() if path.exists()}
    for name, path in disks.values():
        free = shutil.disk_usage(path).free
        if free < conf.LOW_DISK_BYTES + settings.MIN_FREE_BYTES:
            full = free < settings.MIN_FREE_BYTES
            yield Symptom(
                name,
                "The disk is full, and records are being refused"
                if full
                else "The disk is nearly full",
                f"The disk of the {name} folder has {free / 2**20:,.0f} MB left. Records are "
                f"refused below {settings.MIN_FREE_BYTES / 2**20:,.0f} MB. Free some space.",
                critical=full,
            )


def waiting_in_inbox() -> Iterator[Symptom]:
    arrivals = (
        inbox.files().aggregate(at=Min("received_at"))["at"],
        inbox.records().aggregate(at=Min("created_at"))["at"],
    )
    oldest = min(filter(None, arrivals), default=None)
    if conf.INBOX_WAIT and oldest and timezone.now() - oldest > conf.INBOX_WAIT:
        yield Symptom(
            "",
            "Records are waiting in the inbox",
            f"{inbox.count():,} could not be read or given to a line, and any may show a fault. "
            "Assign or dismiss them.",
            path="/inbox/",
            since=oldest,
        )


def missing_keys() -> Iterator[Symptom]:
    if names := keys.unreadable():
        yield Symptom(
            "",
            "Some alerts or webhooks are not being sent",
            f"No key opens the secret of {', '.join(names)}. Import the old keys with "
            "faultspan key import, or enter new secrets.",
        )
