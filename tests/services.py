"""A PostgreSQL database and a Redis server of a test's own."""

import secrets
import subprocess
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import psycopg
import redis

from tests import postgres, programs
from tests.server import free_port, wait_for


@contextmanager
def empty_database():
    """Yield the URL of a new database, and drop it after."""
    server = postgres.server_url()
    name = f"test_faultspan_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Redis:
    """Runs during a ``with`` block. Stopped and started, it is empty, on the same port."""

    def __init__(self, folder, command=("redis-server", "--save", "")):
        self.folder, self.port = folder, free_port()
        self.command = [programs.redis_server(), *command[1:]]
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [*self.command, "--bind", "127.0.0.1", "--port", str(self.port)]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        wait_for(self._answers, "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, "Redis exited"
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()
