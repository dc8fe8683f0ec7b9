import pytest
from django.core.cache import cache

from faultspan.api import throttling
from tests.services import Redis


@pytest.fixture
def redis(tmp_path, fence, monkeypatch):
    server = Redis(tmp_path)
    fence.ports.add(server.port)
    monkeypatch.setattr(throttling, "shared", throttling.SharedCounters(server.url))
    monkeypatch.setattr(throttling, "time", lambda: 600)
    monkeypatch.setattr(throttling.RequestLimit, "per_minute", 3)
    with server:
        yield server


def statuses(api, count):
    return [api.get("/api/v1/crews/").status_code for _ in range(count)]


def test_a_process_that_has_counted_nothing_knows_the_others_requests(api, redis):
    assert statuses(api, 2) == [200, 200]

    cache.clear()

    assert statuses(api, 2) == [200, 429]


def test_without_redis_requests_are_answered_and_still_limited(api, redis):
    assert statuses(api, 1) == [200]

    redis.stop()

    assert statuses(api, 3) == [200, 200, 429]
