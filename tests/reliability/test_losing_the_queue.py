import sqlite3
from contextlib import closing

import pytest

pytestmark = pytest.mark.process


def lose_messages_around(site, send):
    """Stop Redis and start it empty. The embedded queue cannot stop, so it is jammed."""
    if site.redis:
        site.redis.stop()
        try:
            send()
        finally:
            site.redis.start()
        return
    with closing(sqlite3.connect(site.folder / "data" / "broker.sqlite3", 60)) as broker:
        broker.execute("BEGIN IMMEDIATE")
        send()
        broker.execute("DELETE FROM kombu_message")
        broker.commit()


def test_uploads_are_accepted_without_the_queue_and_located_when_it_is_back(site, ledger):
    def send():
        ledger.send_fault()
        assert site.request("GET", "/healthz").status == 200

    lose_messages_around(site, send)

    assert not ledger.check()
