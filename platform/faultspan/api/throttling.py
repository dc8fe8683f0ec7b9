"""Rate limits for each token, counted by the minute in Django's cache."""

import logging
from time import time

from django.core.cache import cache
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from faultspan.api import conf

logger = logging.getLogger(__name__)


class RequestLimit(BaseThrottle):
    """One counter a minute: the framework's own limits rewrite a list of every request's time."""

    per_minute = conf.API_REQUESTS_PER_MINUTE

    def allow_request(self, request: Request, view: object) -> bool:
        if not self.per_minute or request.auth is None:
            return True
        key = f"api:{type(self).__name__}:{request.auth.pk}:{time() // 60:.0f}"
        try:
            cache.add(key, 0, timeout=120)
            return cache.incr(key) <= self.per_minute
        except Exception as error:
            # Records must still be accepted while Redis is down.
            logger.warning("Rate limits are off, because the cache failed: %s", error)
            return True

    def wait(self) -> float:
        return 60 - time() % 60


class LocateLimit(RequestLimit):
    """A fit runs in the web process, so it has a limit of its own."""

    per_minute = conf.API_LOCATES_PER_MINUTE
