import threading

from faultspan.jobs.registry import service


@service
def watched_folders(stop: threading.Event) -> None:
    from faultspan.integrations.folders import runner  # Workers have no use for it.

    runner.run(stop)
