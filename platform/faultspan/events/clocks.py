"""From a recorder's clock to UTC, and from a fault's age to whether it is news."""

from datetime import UTC, datetime, timedelta

from django.conf import settings

Span = tuple[datetime, datetime]

#: Stands in for a date that no clock or database can mean.
NO_DATE = datetime(1970, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)
#: Clocks that were never set count from 1970, 1980 or 1984, before any digital record worth
#: loading, or from the start of 2000.
FIRST_CREDIBLE_YEAR, FACTORY_YEAR = 1990, 2000


def readings(start: datetime, received_at: datetime | None = None) -> list[datetime]:
    """Return the instants that a stated time may mean, likeliest first. No zone means UTC.

    There are two in the hour that is repeated when daylight saving ends. The second is the
    likelier if the file arrived just after it.
    """
    if not 1900 < start.year < 9000:
        return [NO_DATE]
    if start.tzinfo is None:
        return [start.replace(tzinfo=UTC)]
    first, second = (start.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    if second <= first:  # Also the hour that is skipped, stated by a clock yet to jump.
        return [first]
    if received_at and -HOUR / 12 < received_at - second < HOUR:
        return [second, first]
    return [first, second]


def is_unset(time: datetime) -> bool:
    # A zone east of Greenwich puts the first hours of 2000 in 1999.
    return time.year < FIRST_CREDIBLE_YEAR or FACTORY_YEAR in (time.year, (time + 14 * HOUR).year)


def is_history(happened_at: datetime, received_at: datetime) -> bool:
    """Say whether a fault was old when its record came. An unset clock does not make it so."""
    limit = settings.HISTORY_AFTER_HOURS * HOUR
    return bool(limit) and not is_unset(happened_at) and received_at - happened_at > limit


def around(at: datetime, margin: timedelta) -> Span:
    return at - margin, at + margin
