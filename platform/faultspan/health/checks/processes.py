"""Is somebody doing each duty?"""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Min
from django.utils import timezone

from faultspan.health.conf import GRACE_S
from faultspan.health.symptoms import Symptom
from faultspan.jobs import processes, pulses
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.running import due

#: Who does each duty, what users lose without it, and whether that is critical.
DUTIES = {
    Queue.FAULTS.value: ("fault worker", "Faults are not being located", True),
    Queue.DELIVERIES.value: ("delivery worker", "Alerts and webhooks are going out late", False),
    Queue.BULK.value: ("bulk worker", "Imports and studies are not running", False),
    pulses.SCHEDULER: ("scheduler", "Folders, PMU streams and retries are not being run", True),
    pulses.WEB: ("web server", "Pages and uploads are not being answered", True),
}


def stopped_duties() -> Iterator[Symptom]:
    """Yield at most one symptom a duty: its gravest."""
    pulses.forget_replaced()
    served = set(pulses.alive().values_list("duty", flat=True))
    last_silent = {pulse.duty: pulse for pulse in pulses.silent().order_by("beat_at")}
    for duty, (who, loss, critical) in DUTIES.items():
        pulse = last_silent.get(duty)
        since = pulse.beat_at if pulse else None
        cause = (
            f"The {who} ({processes.in_words(pulse.process)}) has stopped or hung."
            if pulse
            else f"No {who} is running."
        )
        # Another WSGI server than faultspan's own has no pulse to miss.
        if duty not in served and (pulse or duty != pulses.WEB):
            yield Symptom(duty, loss, f"{cause} Start it again.", critical, since=since)
        elif duty == Queue.FAULTS and (stuck := _stuck_faults(loss)):
            yield stuck
        elif pulse:
            detail = f"{cause} Another is doing its work. Start it again."
            yield Symptom(f"{duty}: one", f"A {who} is not answering", detail, since=since)


def _stuck_faults(loss: str) -> Symptom | None:
    """Workers may be alive and still take nothing. A long queue that moves is no problem."""
    lately = timezone.now() - timedelta(seconds=GRACE_S)
    oldest = due(Queue.FAULTS).filter(backlog=False).aggregate(at=Min("run_at"))["at"]
    in_hand = Job.objects.filter(state=Job.State.RUNNING, queue=Queue.FAULTS)
    if oldest is None or oldest > lately or in_hand.filter(started_at__gt=lately).exists():
        return None
    cause = (
        "The fault workers are held up by long jobs."
        if in_hand.exists()
        else "The fault workers take no work. Check Redis, if it is used, and the disk."
    )
    return Symptom(Queue.FAULTS.value, loss, f"{cause} Records are kept.", True, since=oldest)
