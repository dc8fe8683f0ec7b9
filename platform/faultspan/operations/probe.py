"""A container's health check: ``python -m faultspan.operations.probe web [PORT] | DUTY``."""

import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from faultspan.runtime import set_up_django


def web_complaint(port: str = "8000") -> str | None:
    try:
        with closing(HTTPConnection("127.0.0.1", int(port), timeout=8)) as server:
            server.request("GET", "/healthz")
            status = server.getresponse().status
    except (OSError, HTTPException) as error:
        return f"the web server does not answer: {error}"
    return None if status == 200 else f"/healthz answers {status}"


def duty_complaint(duty: str) -> str | None:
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
    return f"name one of: web, scheduler, {', '.join(Queue.values)}"


if __name__ == "__main__":
    if sys.argv[1:2] == ["web"]:
        sys.exit(web_complaint(*sys.argv[2:3]))
    set_up_django()
    sys.exit(duty_complaint(" ".join(sys.argv[1:])))
