"""Polling that costs next to nothing while nothing changes."""

from time import time

from django.http import HttpRequest

from faultspan.events.changes import latest_position


def version() -> str:
    """Name the present state. It also turns each minute, so that "4 min ago" stays true.

    Take it before reading what it stands for: a change in between then costs one more poll.
    """
    return f"{latest_position()}.{time() // 60:.0f}"


def has_seen(request: HttpRequest, current: str) -> bool:
    return request.GET.get("seen") == current
