from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from faultspan.events import changes
from faultspan.jobs.registry import periodic


@periodic(every_s=3600)
def prune_change_feed() -> None:
    if settings.CHANGE_FEED_DAYS > 0:
        changes.prune(before=timezone.now() - timedelta(days=settings.CHANGE_FEED_DAYS))
