"""Rate limits for each token, counted by the minute: in Redis if there is one, else here."""

import logging
from time import monotonic, time

from django.conf import settings
from django.core.cache import cache
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from faultspan.api import conf

logger = logging.getLogger(__name__)

KEEP_S = 120
REDIS_TIMEOUT_S = 0.5
#: How long a Redis that failed is left alone, so that not every request waits for it.
REDIS_REST_S = 10


class SharedCounters:
    """Counters that all web processes add to."""

    def __init__(self, url: str) -> None:
        import redis  # Only the production extra installs it.
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        self.redis = redis.Redis.from_url(
            url,
            socket_timeout=REDIS_TIMEOUT_S,
            socket_connect_timeout=REDIS_TIMEOUT_S,
            retry=Retry(NoBackoff(), 0),
        )
        self.resting_until = 0.0

    def add_one(self, key: str) -> int:
        """Return the new count, or 0 while Redis is down: records must still be accepted."""
        if monotonic() < self.resting_until:
            return 0
        try:
            batch = self.redis.pipeline()
            batch.incr(key)
            batch.expire(key, KEEP_S)
            return int(batch.execute()[0])
        except Exception as error:
            logger.warning("Each process counts requests alone, since Redis failed: %s", error)
            self.resting_until = monotonic() + REDIS_REST_S
            return 0


shared = SharedCounters(settings.REDIS_URL) if settings.REDIS_URL else None


def count_request(key: str) -> int:
    cache.add(key, 0, timeout=KEEP_S)
    return max(cache.incr(key), shared.add_one(key) if shared else 0)


class RequestLimit(BaseThrottle):
    """One counter a minute: the framework's own limits rewrite a list of every request's time."""

    per_minute = conf.API_REQUESTS_PER_MINUTE

    def allow_request(self, request: Request, view: object) -> bool:
        if not self.per_minute or request.auth is None:
            return True
        key = f"faultspan:api:{type(self).__name__}:{request.auth.pk}:{time() // 60:.0f}"
        try:
            return count_request(key) <= self.per_minute
        except Exception as error:
            logger.warning("Rate limits are off, because the cache failed: %s", error)
            return True

    def wait(self) -> float:
        return 60 - time() % 60


class LocateLimit(RequestLimit):
    """A fit runs in the web process, so it has a limit of its own."""

    per_minute = conf.API_LOCATES_PER_MINUTE
