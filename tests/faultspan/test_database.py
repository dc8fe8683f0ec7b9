import threading

import pytest
from django.db import OperationalError, connection
from django.db.backends.sqlite3.base import DatabaseWrapper

from faultspan import database


@pytest.fixture
def connect(tmp_path, django_db_blocker):
    """Return a function that opens one SQLite file, whichever database the tests are on."""
    opened = []

    def connect(timeout_s=60):
        options = {"transaction_mode": "IMMEDIATE", "timeout": timeout_s}
        opened.append(
            DatabaseWrapper(connection.settings_dict | {"NAME": tmp_path / "x", "OPTIONS": options})
        )
        opened[-1].inc_thread_sharing()
        return opened[-1]

    with django_db_blocker.unblock():
        yield connect
        for wrapper in opened:
            wrapper.close()


def run(wrapper, statement):
    with wrapper.cursor() as cursor:
        return cursor.execute(statement).fetchone()


def test_a_writer_outwaits_another_far_beyond_one_poll(connect):
    holder, waiter = connect(), connect()
    run(holder, "BEGIN IMMEDIATE")
    release = threading.Timer(30 * database.LOCK_POLL_MS / 1000, run, (holder, "COMMIT"))
    release.start()

    run(waiter, "BEGIN IMMEDIATE")

    release.join()
    assert run(waiter, "PRAGMA busy_timeout") == (60_000,)


def test_it_gives_up_at_the_usual_timeout(connect):
    run(connect(), "BEGIN IMMEDIATE")

    with pytest.raises(OperationalError, match="locked"):
        run(connect(timeout_s=0.05), "BEGIN IMMEDIATE")


def test_commits_are_flushed_again_after_a_failure_in_between(connect, monkeypatch):
    monkeypatch.setattr(database, "connection", wrapper := connect())
    normal, full = (1,), (2,)
    run(wrapper, "PRAGMA synchronous=FULL")
    seen = []

    def fail():
        with database.without_flushing():
            seen.append(run(wrapper, "PRAGMA synchronous"))
            raise KeyError

    with pytest.raises(KeyError):
        fail()

    assert [*seen, run(wrapper, "PRAGMA synchronous")] == [normal, full]


def test_a_write_that_can_be_spared_does_not_wait_for_the_lock(connect, monkeypatch):
    run(connect(), "BEGIN IMMEDIATE")
    monkeypatch.setattr(database, "connection", reader := connect(timeout_s=3600))

    with database.unless_locked():
        run(reader, "CREATE TABLE note (text)")

    assert run(reader, "SELECT COUNT(*) FROM sqlite_master") == (0,)
