import random
import time
from concurrent.futures import ThreadPoolExecutor

from django.db import connection, transaction

from faultspan.events.changes import changes_since, latest_position, record_change
from faultspan.events.models import Change


def test_a_change_with_an_earlier_id_that_commits_later_is_still_seen(db):
    Change.objects.create(id=900, kind="event", object_id="quick", action="updated")
    cursor = latest_position()

    Change.objects.create(id=899, kind="event", object_id="slow", action="updated")

    assert [change.object_id for change in changes_since(cursor)] == ["slow"]


def test_readers_miss_nothing_while_writers_overlap(transactional_db):
    def write(writer):
        pauses = random.Random(writer)
        for number in range(10):
            with transaction.atomic():
                record_change("event", f"{writer}-{number}")
                time.sleep(pauses.uniform(0, 0.01))
        connection.close()

    def read(writers):
        seen = []
        while True:
            finished = all(writer.done() for writer in writers)
            page = changes_since(seen[-1].position if seen else 0, 7)
            seen += page
            if finished and not page:
                connection.close()
                return [change.object_id for change in seen]
            time.sleep(0.002)

    with ThreadPoolExecutor(6) as pool:
        writers = [pool.submit(write, number) for number in range(4)]
        first, second = pool.map(read, [writers, writers])

    assert first == second
    assert sorted(first) == [f"{writer}-{number}" for writer in range(4) for number in range(10)]
