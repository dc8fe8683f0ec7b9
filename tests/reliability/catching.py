"""Catching a worker in the middle of a task, from outside its process."""

import sqlite3
import time
from contextlib import contextmanager

from tests.deployment import frozen

MOST_FAULTS = 40
#: How long the workers run between two looks.
STEP_S = 0.002


@contextmanager
def caught_writing(ledger, job_name):
    """Send faults until a frozen worker is found inside this job's transaction.

    Yield the job's id and the worker, still frozen. The job cannot have ended: its transaction
    is open, and it is marked as done only after that has committed.
    """
    site = ledger.site
    for _ in range(MOST_FAULTS):
        unsent = list(ledger.new_fault().ends)
        while unsent:
            ledger.send(unsent.pop())
            while not site.is_idle():
                time.sleep(STEP_S)
                with frozen(workers := site.fault_workers()):
                    if not (caught := _writer(site, workers, job_name)):
                        continue
                    yield caught
                for files in unsent:
                    ledger.send(files)
                return
    raise AssertionError(f"no worker was caught in {job_name}")


def _writer(site, workers, job_name):
    jobs = site.sql(
        "SELECT id, name, worker FROM jobs_job WHERE state = 'running' AND queue = 'faults'"
    )
    if len(jobs) != 1 or not jobs[0][1].endswith(job_name):
        return None
    job_id, _, name = jobs[0]
    (worker,) = (worker for worker in workers if name.endswith(f"|{worker.pid}"))
    return (job_id, worker) if is_writing(site, worker) else None


def is_writing(site, worker):
    """Say whether a frozen worker has a write transaction open."""
    if site.database_url:
        open_ports = site.sql(
            "SELECT client_port FROM pg_stat_activity WHERE datname = current_database() "
            "AND state = 'idle in transaction' AND backend_xid IS NOT NULL"
        )
        return any((found.laddr.port,) in open_ports for found in worker.net_connections())
    with site.connect(timeout_s=1) as database:
        try:
            database.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


@contextmanager
def workers_held(site):
    """Keep the idle fault workers from starting on anything."""
    while True:
        with frozen(workers := site.fault_workers()):
            if not any(is_writing(site, worker) for worker in workers):
                yield
                return
