import gc

import psutil

from faultspan import celery


def open_brokers():
    return sum(file.path.endswith("broker.sqlite3") for file in psutil.Process().open_files())


def test_wake_ups_give_their_connections_back_without_the_garbage_collector():
    celery.prepare_sqlite_broker(["spare"])
    before = open_brokers()

    gc.disable()
    try:
        for _ in range(2 * celery.MAX_UNREAD):
            bell = celery._Bell()
            bell.wanted["spare"] = 1
            bell.ring()
    finally:
        gc.enable()

    assert open_brokers() == before


def test_a_busy_queue_rests_without_holding_up_another_or_losing_its_ring(monkeypatch):
    monkeypatch.setattr(celery, "BUSY_REST_S", 3600)
    celery.prepare_sqlite_broker(["busy", "quiet"])
    bell = celery._Bell()
    for _ in range(2):
        bell.wanted["busy"] = celery.BUSY_UNREAD
        assert bell.ring()

    bell.wanted.update(["busy", "quiet"])

    assert bell.ring()
    assert bell.wanted == {"busy": 1}
    assert not bell.ring()
    bell.rests_until.clear()
    assert bell.ring()
