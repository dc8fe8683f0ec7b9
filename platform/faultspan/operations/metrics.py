"""Prometheus metrics. All come from the database, so every web process gives the same answer."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from importlib.metadata import version
from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from faultspan.accounts.access import public
from faultspan.accounts.tokens import authenticate_token
from faultspan.dispatch.models import Order
from faultspan.events.models import Event, Location, StoredFile
from faultspan.events.placing import inbox
from faultspan.health.services import current
from faultspan.integrations.alerts import services as alerts
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.outbox import TROUBLED
from faultspan.integrations.streams.models import Stream
from faultspan.integrations.webhooks.models import Delivery
from faultspan.jobs.models import Job, Queue
from faultspan.operations import health

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
RECENT = timedelta(minutes=15)


@public
@require_safe
@never_cache
def serve_metrics(request: HttpRequest) -> HttpResponse:
    """Answer the holder of any API token. A login does not open this."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or authenticate_token(secret.strip()) is None:
        headers = {"WWW-Authenticate": "Bearer"}
        return HttpResponse("Send an API token.\n", "text/plain", 401, headers=headers)
    return HttpResponse(generate_latest(Installation()), CONTENT_TYPE)


class Installation(Collector):
    def collect(self) -> Iterator[Metric]:
        yield _gauges(
            "build_info", "The version that answered.", "version", {version("faultspan"): 1}
        )
        yield from _faults()
        yield from _jobs()
        yield from _integrations()
        yield _problems()


def _faults() -> Iterator[Metric]:
    yield CounterMetricFamily("faultspan_files", "Files accepted.", StoredFile.objects.count())
    yield CounterMetricFamily("faultspan_locations", "Locations made.", Location.objects.count())
    yield GaugeMetricFamily("faultspan_inbox_items", "Items in the inbox.", inbox.count())
    events = _tally(Event.objects.all(), "status", Event.Status.values)
    yield _gauges("events", "Events.", "status", events)
    orders = _tally(Order.objects.all(), "status", Order.Status.values)
    yield _gauges("orders", "Orders.", "status", orders)


def _jobs() -> Iterator[Metric]:
    running = health.scheduler_is_running()
    yield GaugeMetricFamily("faultspan_scheduler_up", "1 if a scheduler is running.", running)
    jobs = GaugeMetricFamily("faultspan_jobs", "Jobs of the last week.", labels=["queue", "state"])
    for queue in Queue.values:
        states = _tally(Job.objects.filter(queue=queue), "state", Job.State.values)
        for state, count in states.items():
            jobs.add_metric([queue, state], count)
    yield jobs
    waits = {queue: health.longest_wait(queue).total_seconds() for queue in Queue.values}
    yield _gauges("queue_wait_seconds", "How long the oldest due job has waited.", "queue", waits)
    failed = Job.objects.filter(state=Job.State.FAILED, finished_at__gt=timezone.now() - RECENT)
    recent = _tally(failed, "queue", Queue.values)
    yield _gauges("recent_job_failures", "Jobs given up in the last 15 minutes.", "queue", recent)


def _integrations() -> Iterator[Metric]:
    troubled = {
        "webhook": Delivery.objects.filter(TROUBLED).count(),
        "alert": alerts.troubled().count(),
    }
    yield _gauges("troubled_messages", "Messages being retried, or given up.", "kind", troubled)
    for name, text, model in (
        ("folders", "Watched folders.", Folder),
        ("streams", "PMU streams.", Stream),
    ):
        states = Counter(str(row.state) for row in model.objects.all())
        yield _gauges(name, text, "state", {state: states[state] for state in model.State.values})


def _problems() -> Metric:
    grades = Counter("critical" if problem.critical else "warning" for problem in current())
    counts = {grade: grades[grade] for grade in ("critical", "warning")}
    return _gauges("problems", "Open problems on the health page.", "severity", counts)


def _tally(rows: QuerySet[Any], field: str, values: Iterable[str]) -> dict[str, int]:
    """Count rows by a field. Zeros are given too, so that no series comes and goes."""
    return dict.fromkeys(values, 0) | dict(rows.order_by().values_list(field).annotate(Count("pk")))


def _gauges(name: str, text: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"faultspan_{name}", text, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
