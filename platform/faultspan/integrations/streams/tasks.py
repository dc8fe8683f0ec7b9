import threading

from faultspan.integrations.streams.runner import Runner
from faultspan.jobs.registry import service


@service
def pmu_streams(stop: threading.Event) -> None:
    """Only the scheduler that holds the lease runs this, so each stream has one client."""
    Runner().run(stop)
