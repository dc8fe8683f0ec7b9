"""The health check of a container with no port: ``python -m faultspan.operations.probe DUTY``."""

import sys

from faultspan.runtime import set_up_django


def complaint(duty: str) -> str | None:
    """Say what is wrong with ``scheduler``, or with the workers of a queue."""
    from django.db import Error

    from faultspan.jobs.models import Queue
    from faultspan.operations import health

    try:
        if duty == "scheduler":
            return None if health.scheduler_is_running() else "no scheduler is running"
        if duty in Queue.values:
            return None if health.queue_is_served(duty) else f"no worker takes the {duty} jobs"
    except Error as error:
        return f"the database cannot be used: {error}"
    return f"name one of: scheduler, {', '.join(Queue.values)}"


if __name__ == "__main__":
    set_up_django()
    sys.exit(complaint(" ".join(sys.argv[1:])))
