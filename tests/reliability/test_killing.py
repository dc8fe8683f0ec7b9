from concurrent.futures import ThreadPoolExecutor

import pytest
import urllib3

from tests.reliability.catching import caught_writing
from tests.server import wait_for

pytestmark = pytest.mark.process


def outcome_of(site, job_id):
    return site.sql(f"SELECT state, crashes FROM jobs_job WHERE id = {job_id}")[0]


@pytest.mark.parametrize("job_name", ["read_files", "locate_event"])
def test_a_worker_killed_in_mid_task_loses_nothing(site, ledger, job_name):
    with caught_writing(ledger, job_name) as (job_id, worker):
        worker.kill()

    assert not ledger.check()
    assert outcome_of(site, job_id) == ("done", 1)


def test_the_whole_server_killed_in_mid_task_loses_nothing(site, ledger):
    with caught_writing(ledger, "read_files") as (job_id, _):
        site.down()
        site.up()

    assert not ledger.check()
    assert outcome_of(site, job_id) == ("done", 1)


def test_the_whole_server_killed_among_uploads_keeps_each_that_it_accepted(site, ledger):
    ends = [files for _ in range(12) for files in ledger.new_fault().ends]

    def try_to_send(files):
        try:
            ledger.send(files)
        except urllib3.exceptions.HTTPError:
            return files

    with ThreadPoolExecutor(4) as senders:
        outcomes = senders.map(try_to_send, ends)
        wait_for(lambda: len(ledger.accepted) >= 4, "some uploads", pause_s=0.001)
        site.down()
        unanswered = list(filter(None, outcomes))
    site.up()
    for files in unanswered:
        ledger.send(files)

    assert not ledger.check()
