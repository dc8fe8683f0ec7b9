"""A whole running installation of either kind, for the reliability tests and the benchmarks."""

import sqlite3
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from tests.server import Installation, wait_for
from tests.services import Redis, empty_database

#: ``faultspan serve`` on SQLite, and separate processes on PostgreSQL and Redis.
SET_UPS = ["embedded", "production"]


@contextmanager
def deployment(set_up, folder, **settings):
    """Yield a migrated ``Deployment`` that has a token and has not been started."""
    with ExitStack() as stack:
        redis = None
        if set_up == "production":
            redis = stack.enter_context(Redis(folder))
            settings["DATABASE_URL"] = stack.enter_context(empty_database())
            settings["REDIS_URL"] = redis.url
        site = stack.enter_context(Deployment(Path(folder) / set_up, redis, **settings))
        site.add_token()
        yield site


class Deployment(Installation):
    def __init__(self, folder, redis, **settings):
        super().__init__(folder, **settings)
        self.redis = redis
        self.database_url = settings.get("DATABASE_URL")
        self.database_file = self.folder / "data" / "faultspan.sqlite3"

    def up(self, workers=2):
        if self.database_url:
            self.start("worker", "--workers", workers)
            self.start("scheduler")
            self.serve(command="web")
        else:
            self.serve("--workers", workers)
        wait_for(lambda: len(self.fault_workers()) == workers, "the workers")

    def down(self):
        """``kill -9`` every process, all as of one instant."""
        members = self.members()
        freeze(members)
        for member in members:
            with suppress(psutil.NoSuchProcess):
                member.kill()
        for process in self.processes:
            self.kill(process)
        self.processes.clear()

    def members(self):
        """Return the live processes that this installation started, and their children."""
        found = []
        for process in self.processes:
            if process.poll() is None:
                found += [process, *process.children(recursive=True)]
        return found

    def fault_workers(self):
        return [member for member in self.members() if "faults" in command_of(member)]

    def connect(self, timeout_s=60):
        if self.database_url:
            return closing(psycopg.connect(self.database_url, autocommit=True))
        return closing(sqlite3.connect(self.database_file, timeout_s, isolation_level=None))

    def sql(self, query):
        with self.connect() as database:
            return database.execute(query).fetchall()

    def database_bytes(self):
        if self.database_url:
            return self.sql("SELECT pg_database_size(current_database())")[0][0]
        return self.database_file.stat().st_size

    def is_idle(self):
        """Say whether all reading and locating is over."""
        work = "SELECT 1 FROM jobs_job WHERE state IN ('waiting', 'running') AND queue = 'faults'"
        return not self.sql(f"{work} LIMIT 1")


def command_of(process):
    try:
        return process.cmdline()
    except psutil.NoSuchProcess:
        return []


def freeze(processes):
    """Suspend processes, and return once they have stopped."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.suspend()
    still = (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE)
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            wait_for(lambda p=process: p.status() in still, "a process to stop", pause_s=0.001)


@contextmanager
def frozen(processes):
    freeze(processes)
    try:
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()
