"""Keeping child processes alive for as long as their parent is, and no longer."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from io import BufferedReader

from faultspan.jobs.conf import HUNG_AFTER_S
from faultspan.jobs.processes import is_running

logger = logging.getLogger(__name__)

PARENT_VARIABLE = "FAULTSPAN_SUPERVISOR_PID"
STOP_WAIT_S = 4
#: A child that dies sooner than this after its start waits out the rest before the next.
RESTART_GAP_S = 2
LOOK_S = 0.2


def worker_commands(fault_workers: int) -> list[list[str]]:
    queues = ["faults"] * fault_workers + ["deliveries", "bulk"]
    return [["worker", "--queue", queue] for queue in queues]


def stop_on_signal() -> threading.Event:
    """Return an event that Ctrl-C or a request to terminate will set."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    return stop


def answer_to_supervisor() -> None:
    """In a supervised process, give it signs of life, and exit if it is killed.

    They go down a pipe, since a hung process may hold the database's lock.
    """

    def watch(pid: int) -> None:
        with suppress(OSError):
            while is_running(pid):
                os.write(sys.stdout.fileno(), b"\n")
                time.sleep(0.5)
        os._exit(1)

    if pid := os.environ.get(PARENT_VARIABLE):
        threading.Thread(target=watch, args=(int(pid),), name="supervisor", daemon=True).start()


class Child:
    def __init__(self, arguments: Sequence[str]) -> None:
        self.arguments = arguments
        self.start()

    def start(self) -> None:
        self.started = time.monotonic()
        #: Counted in looks, so that no child is blamed for a time when the supervisor stood still.
        self.silent_s = 0.0
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "faultspan", *self.arguments],
            env=os.environ | {PARENT_VARIABLE: str(os.getpid())},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            # A group of its own, so that Ctrl-C reaches only the supervisor.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()

    def _listen(self, output: BufferedReader) -> None:
        with output:
            while output.read1():
                self.silent_s = 0.0

    def revive(self) -> None:
        self.silent_s += LOOK_S
        if self.silent_s > HUNG_AFTER_S and self.process.poll() is None:
            logger.error("%s has hung; killing it", " ".join(self.arguments))
            self.silent_s = 0.0
            self.process.kill()
        code = self.process.poll()
        if code is not None and time.monotonic() - self.started > RESTART_GAP_S:
            logger.warning("%s exited with %d; starting it again", " ".join(self.arguments), code)
            self.start()


class Supervisor:
    """Runs ``faultspan`` commands for the length of a ``with`` block."""

    def __init__(self, commands: Sequence[Sequence[str]]) -> None:
        self.commands = commands
        self.children: list[Child] = []

    def __enter__(self) -> "Supervisor":
        self.children = [Child(command) for command in self.commands]
        return self

    def watch(self, stop: threading.Event) -> None:
        """Restart children that die or hang, until ``stop`` is set."""
        while not stop.is_set():
            for child in self.children:
                child.revive()
            time.sleep(LOOK_S)  # On Windows, Ctrl-C does not interrupt a wait on an event.

    def __exit__(self, *_: object) -> None:
        for child in self.children:
            child.process.terminate()
        deadline = time.monotonic() + STOP_WAIT_S
        for child in self.children:
            with suppress(subprocess.TimeoutExpired):
                child.process.wait(max(deadline - time.monotonic(), 0))
            child.process.kill()
            child.process.wait()
