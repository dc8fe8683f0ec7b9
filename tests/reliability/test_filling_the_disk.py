"""The disk is made full by a file-size limit of zero, so that the kernel refuses every write."""

from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.reliability.catching import caught_writing

pytestmark = pytest.mark.process

MEGABYTE = 2**20


def limit_files(site, size_bytes):
    for member in site.members():  # Parents come first, so that a new child inherits it.
        with suppress(psutil.NoSuchProcess):
            _, hard = member.rlimit(psutil.RLIMIT_FSIZE)
            member.rlimit(psutil.RLIMIT_FSIZE, (hard if size_bytes is None else size_bytes, hard))


@contextmanager
def full_disk(site):
    limit_files(site, 0)
    try:
        yield
    finally:
        for _ in range(2):  # A child may have started during the first pass.
            limit_files(site, None)


def assert_refused(response):
    assert response.status == 507
    assert response.json()["error"]["code"] == "storage_full"
    assert "disk is full" in response.json()["error"]["message"]


def test_a_full_disk_is_a_clear_refusal_and_the_same_files_are_taken_afterwards(site, ledger):
    fault = ledger.new_fault()
    stored = site.sql("SELECT COUNT(*) FROM events_storedfile")

    with full_disk(site):
        assert_refused(site.upload(fault.ends[0]))
        # These two are too large for the memory of Django, and of the web server.
        assert_refused(site.upload({"large.dat": bytes(6 * MEGABYTE)}))
        assert_refused(site.upload({"larger.dat": bytes(12 * MEGABYTE)}))
        assert site.request("GET", "/api/v1/lines/").json()["results"]

    assert site.sql("SELECT COUNT(*) FROM events_storedfile") == stored
    assert not list(site.folder.rglob("*.part"))
    for files in fault.ends:
        ledger.send(files)
    assert not ledger.check()


def test_a_disk_that_fills_under_a_worker_delays_its_file_and_no_more(site, ledger):
    with caught_writing(ledger, "read_files") as (job_id, worker), full_disk(site):
        worker.resume()
        # On SQLite the worker's commit fails, which frees the lock that this request waits for.
        response = site.upload(ledger.accepted[-1][1])
        if not site.database_url:
            assert_refused(response)

    assert not ledger.check()
    assert site.sql(f"SELECT failures, crashes FROM jobs_job WHERE id = {job_id}") == [(0, 0)]
