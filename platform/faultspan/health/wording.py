"""The text of alerts about problems."""

from datetime import UTC, datetime

from django.conf import settings

from faultspan.health.models import Problem


def message(problem: Problem) -> tuple[str, str]:
    """Return the subject and body of the news that a problem has opened, or cleared."""
    headline = " ".join(problem.headline.split())  # A line break would start a new header.
    link = f"{settings.BASE_URL}/health/"
    if problem.cleared_at is None:
        body = f"{headline} since {_moment(problem.since)}.\n{problem.detail}\n{link}"
        return f"Problem: {headline}"[:250], body
    spell = f"It lasted from {_moment(problem.since)} to {_moment(problem.cleared_at)}."
    return f"Cleared: {headline}"[:250], f"This problem is over: {headline}.\n{spell}\n{link}"


def _moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
