import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from faultspan.events.changes import record_change
from faultspan.events.services import set_ticket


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
    assert {change["kind"] for change in changes} == {"line", "event", "crew", "order"}
    assert catch_up(api, cursor) == ([], cursor)

    set_ticket(order.event, "7", None)

    [change], _ = catch_up(api, cursor)
    assert (change["kind"], change["id"]) == ("event", order.event_id)


def test_a_cursor_from_the_future_is_refused(api):
    assert "restore" in api.read("changes/?since=999999999", expect=409)["error"]["message"]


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
