import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

from faultspan.events.changes import record_change
from faultspan.events.models import Change
from faultspan.events.services import set_ticket
from faultspan.operations.tasks import prune_change_feed


def catch_up(api, cursor, limit=500):
    changes, route = [], f"changes/?since={cursor}&limit={limit}"
    while route:
        page = api.read(route)
        changes += page["results"]
        route = page["next"]
    return changes, page["cursor"]


def in_own_connection(function, *args):
    try:
        return function(*args)
    finally:
        connection.close()


def test_it_lists_each_change_once(api, order):
    changes, cursor = catch_up(api, 0, limit=2)
    assert {change["kind"] for change in changes} == {
        "line",
        "line_state",
        "event",
        "crew",
        "order",
    }
    assert catch_up(api, cursor) == ([], cursor)

    set_ticket(order.event, "7", None)

    [change], _ = catch_up(api, cursor)
    assert (change["kind"], change["id"]) == ("event", order.event_id)


def test_a_cursor_from_the_future_is_refused(api):
    assert "restore" in api.read("changes/?since=999999999", expect=409)["error"]["message"]


def feed_aged(api, *days):
    """Return the positions of new entries of these ages."""
    for age in days:
        Change.objects.create(kind="event", object_id="1", at=timezone.now() - timedelta(days=age))
    return [change["position"] for change in catch_up(api, 0)[0]]


def test_nothing_is_pruned_by_default(api):
    positions = feed_aged(api, 4000, 1)

    prune_change_feed()

    assert feed_aged(api) == positions


def test_a_cursor_that_has_missed_pruned_changes_is_told(api, settings, monkeypatch):
    monkeypatch.setattr("faultspan.events.changes.BATCH", 2)
    settings.CHANGE_FEED_DAYS = 30
    *_, behind, caught_up, young, slow = feed_aged(api, 50, 45, 40, 1, 35)

    prune_change_feed()

    assert api.read(f"changes/?since={behind}", expect=410)["error"]["code"] == "gone"
    assert [change["position"] for change in catch_up(api, caught_up)[0]] == [young, slow]
    assert feed_aged(api) == [young, slow]
    assert api.read("changes/")["pruned_through"] == caught_up
    assert Change.objects.count() == 3


def test_positions_go_on_rising_after_everything_was_pruned(api, settings):
    settings.CHANGE_FEED_DAYS = 30
    *_, cursor = feed_aged(api, 50, 40)

    prune_change_feed()

    assert catch_up(api, 0) == catch_up(api, cursor) == ([], cursor)
    assert feed_aged(api, 0)[0] > cursor


@pytest.mark.django_db(transaction=True)
def test_a_change_that_commits_late_is_not_skipped(api):
    _, cursor = catch_up(api, 0)
    written, may_commit = threading.Event(), threading.Event()

    @transaction.atomic
    def slow_writer():
        record_change("event", 1)
        written.set()
        may_commit.wait(30)

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(in_own_connection, slow_writer)
        written.wait(30)
        quick = pool.submit(in_own_connection, record_change, "event", 2)
        if connection.vendor == "postgresql":  # SQLite makes the second writer wait for the first.
            quick.result()
        early, cursor = catch_up(api, cursor)
        may_commit.set()
        slow.result(), quick.result()
    late, _ = catch_up(api, cursor)

    assert sorted(change["id"] for change in early + late) == [1, 2]


@pytest.mark.django_db(transaction=True)
def test_several_readers_miss_nothing_among_several_writers(api_for, viewer):
    readers, all_written = [api_for(viewer), api_for(viewer)], threading.Event()

    def write(first):
        for number in range(first, first + 40, 2):
            with transaction.atomic():
                record_change("event", number)
                record_change("event", number + 1)

    def follow(api):
        seen, cursor, last_lap = [], 0, False
        while not last_lap:
            last_lap = all_written.is_set()
            changes, cursor = catch_up(api, cursor, limit=7)
            seen += [change["id"] for change in changes]
        return seen

    with ThreadPoolExecutor(6) as pool:
        followers = [pool.submit(in_own_connection, follow, api) for api in readers]
        try:
            list(pool.map(in_own_connection, [write] * 4, range(0, 160, 40)))
        finally:
            all_written.set()

    first, second = (follower.result() for follower in followers)
    assert sorted(first) == list(range(160))
    assert first == second
