"""Naming a process, so that another one on the same machine can see at once that it has died."""

import os
import socket
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil


def own_name() -> str:
    return f"{_machine()}|{os.getpid()}"


def is_dead(name: str) -> bool:
    """Say whether a process is known to be gone. Of another machine's, nothing is known."""
    return is_local(name) and not is_running(int(name.rpartition("|")[2]))


def is_halted(name: str) -> bool:
    """Say whether a process is known to be gone or suspended."""
    if not is_local(name):
        return False
    try:
        status = psutil.Process(int(name.rpartition("|")[2])).status()
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)
    return status in (psutil.STATUS_ZOMBIE, psutil.STATUS_STOPPED)


def in_words(name: str) -> str:
    machine, _, pid = name.rpartition("|")
    return f"process {pid} on {machine.partition('/')[0]}"


def is_local(name: str) -> bool:
    return name.rpartition("|")[0] == _machine()


def is_running(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


@cache
def _machine() -> str:
    """Containers may share a host name and still number their processes apart."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii")[:8]
        return f"{socket.gethostname()}/{boot}/{Path('/proc/self/ns/pid').stat().st_ino}"
    return socket.gethostname()
