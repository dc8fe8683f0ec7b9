"""Duties that one process does while others stand by."""

from django.db.models import Q
from django.db.models.functions import Now

from faultspan.jobs import processes
from faultspan.jobs.models import Lease
from faultspan.jobs.recovery import SILENCE


def take(duty: str, process: str) -> str:
    """Take or renew a lease, unless a live process holds it. Return the holder."""
    lease, _ = Lease.objects.get_or_create(
        name=duty, defaults={"holder": process, "renewed_at": Now()}
    )
    free = Q(holder=process) | Q(renewed_at__lt=Now() - SILENCE)
    if processes.is_dead(lease.holder):
        free |= Q(holder=lease.holder)
    taken = Lease.objects.filter(free, name=duty).update(holder=process, renewed_at=Now())
    # Its own name here would mean that a rival took the lease between the two statements.
    return process if taken else ("" if lease.holder == process else lease.holder)
