"""What other pages show of faultspan's own health."""

from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any

from django import template
from django.urls import resolve
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.health import services

register = template.Library()

#: More would push the faults off the screen.
MOST_ON_BANNER = 2


@register.simple_tag
def health_banner() -> dict[str, Any]:
    problems = [p for p in services.current() if p.critical or not p.acknowledged_by_id]
    lines = [(p, f"{p.headline} since {since(p.since)}.") for p in problems[:MOST_ON_BANNER]]
    more = len(problems) - len(lines)
    version = sha256(repr((lines, more)).encode()).hexdigest()[:16]
    return {"lines": lines, "more": more, "version": version}


@register.filter
def since(moment: datetime) -> str:
    """Return a time as a dispatcher would say it, with the day only if it is not today."""
    local = timezone.localtime(moment)
    day = "" if local.date() == timezone.localdate() else f"{local.day} {local:%b %Y}, "
    return f"{day}{local:%H:%M}"


@register.filter
def hours(span: timedelta) -> str:
    return f"{span / timedelta(hours=1):g}"


@register.filter
def may_open(user: User, path: str) -> bool:
    return user.can(vars(resolve(path).func)["capability"])
