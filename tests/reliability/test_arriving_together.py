from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.reliability.catching import workers_held
from tests.server import wait_for

pytestmark = pytest.mark.process

MOST_ROUNDS = 15
#: Pairs of uploads that two workers were reading at the same time.
RACES = """
    WITH reads AS (
        SELECT link.record_id, record.event_id, job.worker, job.started_at, job.finished_at
        FROM jobs_job job
        JOIN events_storedfile file ON file.id = CAST(job.arguments ->> 'bundle' AS INTEGER)
        JOIN events_record_files link ON link.storedfile_id = file.id
        JOIN events_record record ON record.id = link.record_id
        WHERE job.id > {after}
    )
    SELECT 1 FROM reads a JOIN reads b ON a.event_id = b.event_id AND a.worker < b.worker
    WHERE a.started_at < b.finished_at AND b.started_at < a.finished_at
        AND a.record_id {relation} b.record_id
"""


def send_at_once(ledger, uploads):
    barrier = Barrier(len(uploads))

    def send(files):
        barrier.wait()
        return ledger.send(files)

    with ThreadPoolExecutor(len(uploads)) as senders:
        return list(senders.map(send, uploads))


def race(site, send, *, same_record):
    """Release the workers on what ``send`` queues, until the job table shows three real races."""
    after = site.sql("SELECT COALESCE(MAX(id), 0) FROM jobs_job")[0][0]
    for _ in range(MOST_ROUNDS):
        with workers_held(site):
            for _ in range(3):
                send()
        wait_for(site.is_idle, "the round to end")
        if len(site.sql(RACES.format(after=after, relation="=" if same_record else "<>"))) >= 3:
            return
    raise AssertionError("the workers never raced")


def test_both_ends_read_at_one_instant_by_two_workers_make_one_event(site, ledger):
    race(site, lambda: send_at_once(ledger, ledger.new_fault().ends), same_record=False)

    assert not ledger.check()


def test_two_copies_read_at_one_instant_by_two_workers_make_one_record(site, ledger):
    def send():
        for files in ledger.new_fault().ends:
            send_at_once(ledger, [files, files])

    race(site, send, same_record=True)

    assert not ledger.check()


def test_four_halves_sent_at_one_instant_make_one_event(ledger):
    for _ in range(3):
        ends = ledger.new_fault().ends
        send_at_once(ledger, [{name: data} for files in ends for name, data in files.items()])

    assert not ledger.check()


def test_a_file_sent_again_later_changes_nothing(site, ledger):
    ledger.send_fault()
    ledger.check()
    before = site.events()

    again = ledger.send(ledger.faults[0].ends[0])

    assert not ledger.check()
    assert {file["state"] for file in ledger.files_of(again)} == {"duplicate"}
    assert site.events() == before
