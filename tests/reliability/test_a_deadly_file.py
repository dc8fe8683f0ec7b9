"""The test plays a container's memory limit, and the file is one that overruns it."""

import io
import threading
import zipfile
from contextlib import contextmanager, suppress
from functools import cache

import psutil
import pytest

from faultspan.jobs.recovery import MAX_CRASHES
from tests.server import wait_for

pytestmark = pytest.mark.process

MEMORY_LIMIT_BYTES = 300 * 2**20
ROWS = 12_000_000


@cache
def huge_record():
    """A small archive of one very long record."""
    channel = "1,IA,A,,A,1,0,0,-32767,32767,1,1,P"
    stamp = "14/03/2026,03:12:07.000000"
    cfg = [
        "HUGE,R1,1999",
        "1,1A,0D",
        channel,
        "60",
        "1",
        f"1000,{ROWS}",
        stamp,
        stamp,
        "ASCII",
        "1",
    ]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("huge.cfg", "\n".join(cfg))
        archive.writestr("huge.dat", b"1,0,12345\n" * ROWS)
    return packed.getvalue()


@contextmanager
def memory_limit(site):
    """Kill any fault worker that outgrows the limit. Yield the set of those killed."""
    killed, over = set(), threading.Event()

    def watch():
        while not over.wait(0.05):
            for worker in site.fault_workers():
                with suppress(psutil.NoSuchProcess):
                    if worker.memory_info().rss > MEMORY_LIMIT_BYTES:
                        worker.kill()
                        killed.add(worker.pid)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield killed
    finally:
        over.set()
        watcher.join()


def test_a_file_that_kills_its_worker_is_set_aside_and_holds_up_nothing(site, ledger):
    with memory_limit(site) as killed:
        deadly = ledger.send({"huge.zip": huge_record()})
        ledger.send_fault()
        wait_for(lambda: killed, "a worker to die")
        ledger.send_fault()
        inbox = ledger.check()

    assert list(inbox) == ["huge.zip"]
    assert "the worker died" in inbox["huge.zip"]["cause"]
    assert len(killed) == MAX_CRASHES
    bundle = ledger.files_of(deadly)[0]["id"]
    overtaken_by = site.sql(f"""
        SELECT 1 FROM jobs_job deadly JOIN jobs_job other ON other.id > deadly.id
        WHERE CAST(deadly.arguments ->> 'bundle' AS INTEGER) = {bundle}
            AND other.name LIKE '%read_files' AND other.started_at < deadly.started_at
    """)
    assert len(overtaken_by) >= 2
