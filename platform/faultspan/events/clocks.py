"""From a recorder's clock to UTC."""

from datetime import UTC, datetime, timedelta

#: Stands in for a date that no clock or database can mean.
NO_DATE = datetime(1970, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)
#: Time zones differ by whole quarters of an hour.
ZONE_STEP_S = 900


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
    return abs(time - NO_DATE) < 24 * HOUR
