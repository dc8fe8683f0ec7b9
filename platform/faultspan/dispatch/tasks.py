from contextlib import suppress

from faultspan.accounts.models import User
from faultspan.dispatch import services
from faultspan.dispatch.errors import Conflict
from faultspan.events.models import Event
from faultspan.jobs.registry import Queue, job


@job(queue=Queue.BULK, time_limit_s=3600)
def close_faults(event_ids: list[int], user_id: int) -> None:
    """Close each in a transaction of its own, so that a new fault never waits for them all."""
    user = User.objects.filter(pk=user_id).first()
    for pk in event_ids:
        if event := Event.objects.filter(pk=pk, closed_at=None).first():
            with suppress(Conflict):  # A crew has been sent since.
                services.close_fault(event, by=user)
