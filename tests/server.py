"""Real ``faultspan`` processes, for tests and benchmarks."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import urllib3


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, timeout_s=90, pause_s=0.05):
    """Return the first true value of ``condition()``."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(pause_s)
    return value


class Installation:
    """A data folder and its settings, given without their prefix: ``REDIS_URL=...``.

    Leaving its ``with`` block kills whatever it started that is still running.
    """

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [sys.executable, "-m", "faultspan"]
        self.token = None
        self.processes = []
        self.env = {
            k: v for k, v in os.environ.items() if not k.startswith(("FAULTSPAN_", "DJANGO_"))
        }
        for name, value in {"DATA_DIR": self.folder / "data", **settings}.items():
            self.env[f"FAULTSPAN_{name}"] = str(value)
        self._http = urllib3.PoolManager(retries=False, timeout=60, maxsize=8)
        self._log = self.folder / "output.log"

    def __enter__(self):
        return self

    def __exit__(self, error_type, *_):
        for process in self.processes:
            self.kill(process)
        self._http.clear()
        if error_type:
            print(self.output())

    def run(self, *arguments, stdin="", **options):
        """Run a command to its end."""
        return subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.env,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=180,
            **options,
        )

    def start(self, *arguments):
        """Start a command in the background. ``output`` has what it prints."""
        with self._log.open("ab") as log:
            process = psutil.Popen(
                [*self.command, *map(str, arguments)],
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self.processes.append(process)
        return process

    def serve(self, *options, command="serve"):
        """Start ``serve`` or ``web``, and wait until it is ready."""
        process = self.start(command, "--port", self.port, *options)

        def ready():
            assert process.poll() is None, f"{command} exited:\n{self.output()}"
            with suppress(urllib3.exceptions.HTTPError):
                return self.request("GET", "/healthz").status == 200

        wait_for(ready, "/healthz", 180)
        return process

    def interrupt(self, process):
        """Press Ctrl-C, and return the exit code."""
        process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
        return process.wait(60)

    def kill(self, process):
        """``kill -9`` a process and all its children."""
        if process.poll() is None:
            process.suspend()  # Or it would restart them.
            for member in [*process.children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait(30)

    def output(self):
        return self._log.read_text(errors="replace") if self._log.exists() else ""

    def add_token(self, name="robot", role="engineer"):
        done = self.run("user", "add", name, "--role", role, "--token")
        assert done.returncode == 0, done.stderr
        self.token = done.stdout.splitlines()[-1]
        return self.token

    def request(self, method, path, **options):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        return self._http.request(method, self.url + path, headers=headers, **options)

    def add_line(self, line_file):
        response = self.request("POST", "/api/v1/lines/", json=line_file)
        assert response.status == 201, response.data
        return response.json()

    def upload(self, files):
        """Send ``{file name: bytes}``, and return the response."""
        parts = [("file", (name, data)) for name, data in files.items()]
        return self.request("POST", "/api/v1/files/", fields=parts)

    def listing(self, path):
        """Return every page of one of the API's lists."""
        found = []
        while path:
            page = self.request("GET", path).json()
            found += page["results"]
            path = (page["next"] or "").removeprefix(self.url)
        return found

    def events(self):
        return self.listing("/api/v1/events/")
