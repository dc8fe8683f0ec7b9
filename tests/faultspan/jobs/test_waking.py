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
            celery._ring(["spare"])
    finally:
        gc.enable()

    assert open_brokers() == before
