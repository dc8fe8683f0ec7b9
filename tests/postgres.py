"""A PostgreSQL server of the tests' own, so that no other's passwords or data matter.

``python -m tests.postgres COMMAND...`` runs a command, such as pytest, with Django's test database
on one.
"""

import atexit
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import psycopg

from tests import programs
from tests.server import free_port, wait_for


@cache
def server_url(*, durable=True):
    """Return ``FAULTSPAN_TEST_POSTGRES_URL``, or else start a server that ends with this process.

    Benchmarks run on it too, so it waits for the disk unless told not to.
    """
    if given := os.environ.get("FAULTSPAN_TEST_POSTGRES_URL"):
        return given
    programs_in, port = programs.postgres_folder(), free_port()
    folder = Path(tempfile.mkdtemp(prefix="faultspan-postgres-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    options = {"cwd": folder, "stdout": subprocess.DEVNULL, "user": _owner(folder)}
    create = [programs_in / "initdb", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8"]
    subprocess.run([*create, "--no-sync"], check=True, **options)
    serve = [programs_in / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
    with (folder / "log").open("wb") as log:
        server = subprocess.Popen(serve if durable else [*serve, "-F"], stderr=log, **options)
    atexit.register(_stop, server)
    url = f"postgres://postgres@127.0.0.1:{port}/postgres"

    def answers():
        assert server.poll() is None, (folder / "log").read_text()
        with suppress(psycopg.OperationalError), psycopg.connect(url):
            return True

    wait_for(answers, "PostgreSQL")
    return url


def _owner(folder):
    """PostgreSQL refuses to run as root."""
    if os.name == "nt" or os.geteuid() != 0:
        return None
    shutil.chown(folder, "nobody")
    return "nobody"


def _stop(server):
    server.send_signal(getattr(signal, "SIGQUIT", signal.SIGTERM))
    server.wait()


if __name__ == "__main__":
    url = server_url(durable=False)
    variables = {"FAULTSPAN_TEST_POSTGRES_URL": url, "FAULTSPAN_TEST_DATABASE_URL": url}
    sys.exit(subprocess.run(sys.argv[1:], env=os.environ | variables).returncode)
