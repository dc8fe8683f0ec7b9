"""Celery as a doorbell. A message says only "look at the jobs", so losing one loses nothing."""

import logging
import sqlite3
import ssl
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from queue import Empty, SimpleQueue

from celery import Celery
from django.conf import settings
from kombu import Connection

logger = logging.getLogger(__name__)

DRAIN_TASK = "faultspan.drain"
#: A woken worker runs jobs until none is left, so more messages than this add nothing.
MAX_UNREAD = 16
#: With this many unread the workers are busy, and will find new jobs without being told.
BUSY_UNREAD = 4
BUSY_REST_S = 0.5
SQLITE_PREFIX = "sqla+sqlite:///"
_REDIS_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 5, "max_retries": 0}
#: kombu would accept any certificate. ``ssl_`` options in the URL take the place of these.
_TLS_OPTIONS = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
_SQLITE_OPTIONS = {"connect_args": {"timeout": 30}}

app = Celery("faultspan", fixups=[])
app.conf.update(
    broker_url=settings.BROKER_URL,
    broker_transport_options=_REDIS_OPTIONS if settings.REDIS_URL else _SQLITE_OPTIONS,
    broker_use_ssl=_TLS_OPTIONS if settings.BROKER_URL.startswith("rediss:") else False,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_channel_error_retry=True,
    task_ignore_result=True,
    task_publish_retry=False,
    # Affects only tasks acknowledged late, which ours is not; left unset, Celery warns.
    worker_cancel_long_running_tasks_on_connection_loss=True,
    worker_enable_remote_control=False,
)
_wanted: SimpleQueue[str] = SimpleQueue()


def wake(queue: str) -> None:
    """Ask for a worker of ``queue``, from a thread, so that no request waits for the broker."""
    _start_ringer()
    _wanted.put(str(queue))


def prepare_sqlite_broker(queues: list[str]) -> None:
    """Make its tables and queues, which workers that start together would race to make."""
    if settings.REDIS_URL:
        return
    with closing(_open_sqlite()) as database:
        database.execute("PRAGMA journal_mode=WAL")
    with _connected() as connection:
        for queue in queues:
            connection.default_channel.queue_declare(queue)


def prune_sqlite_broker() -> None:
    """Delete delivered messages, which kombu only hides."""
    if not settings.REDIS_URL:
        with closing(_open_sqlite()) as database, database:
            database.execute("DELETE FROM kombu_message WHERE NOT visible")


@contextmanager
def _connected() -> Iterator[Connection]:
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        try:
            yield connection
        finally:
            # kombu leaves this to the garbage collector, and its pool runs dry first.
            if not settings.REDIS_URL:
                connection.default_channel.session.close()


def _open_sqlite() -> sqlite3.Connection:
    return sqlite3.connect(settings.BROKER_URL.removeprefix(SQLITE_PREFIX), timeout=30)


@cache
def _start_ringer() -> None:
    threading.Thread(target=_ring_for_ever, name="wake-ups", daemon=True).start()


def _ring_for_ever() -> None:
    bell, down = _Bell(), False
    while True:
        with suppress(Empty):
            bell.wanted[_wanted.get(timeout=BUSY_REST_S if bell.wanted else None)] += 1
        while not _wanted.empty():
            bell.wanted[_wanted.get()] += 1
        try:
            rang = bell.ring()
        except Exception as error:
            if not down:
                logger.warning("The queue cannot be reached; jobs are kept until it can: %s", error)
            down = True
            time.sleep(1)
        else:
            if down and rang:
                logger.info("The queue is back.")
                down = False


class _Bell:
    """A ring opens a connection, and in a storm every job asks for one. So a busy queue rests."""

    def __init__(self) -> None:
        self.wanted: Counter[str] = Counter()
        self.rests_until: dict[str, float] = {}

    def ring(self) -> bool:
        """Ring for each wanted queue that is not resting. Return whether there was one."""
        now = time.monotonic()
        due = [queue for queue in self.wanted if self.rests_until.get(queue, 0) <= now]
        times = {queue: self.wanted.pop(queue) for queue in due}
        if not times:
            return False
        with _connected() as connection:
            for queue in times:
                unread = connection.default_channel.queue_declare(queue).message_count
                for _ in range(min(times[queue], MAX_UNREAD - unread)):
                    app.send_task(
                        DRAIN_TASK, queue=queue, connection=connection, ignore_result=True
                    )
                if unread >= BUSY_UNREAD:
                    self.rests_until[queue] = now + BUSY_REST_S
        return True
