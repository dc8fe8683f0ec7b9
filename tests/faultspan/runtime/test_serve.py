import ctypes
import os
import re
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from faultspan.jobs.processes import is_running
from ingest.assets.line_file import line_to_dict
from tests.factories import fault_files, physics_line
from tests.server import Installation, wait_for

pytestmark = pytest.mark.process


def two_ended_location(site):
    located = [event["location"] for event in site.events() if event["location"]]
    return next((location for location in located if len(location["ends"]) == 2), None)


def is_listening(process):
    return any(found.status == psutil.CONN_LISTEN for found in process.net_connections())


def test_it_locates_a_fault_outlives_a_worker_and_stops_cleanly(tmp_path):
    with Installation(tmp_path) as site:
        server = site.serve("--workers", "1")
        link = wait_for(lambda: re.search(r"http://\S+/setup/\S+", site.output()), "the link")[0]
        assert site.request("GET", link.removeprefix(site.url)).status == 200
        assert site.request("GET", "/", redirect=False).status == 302
        site.add_token()
        site.add_line(line_to_dict(physics_line()))

        next(child for child in server.children() if "faults" in child.cmdline()).kill()
        for files in fault_files(physics_line()).values():
            assert site.upload(files).status == 202
        location = wait_for(lambda: two_ended_location(site), "the location")
        assert location["span"] == ["T42", "T43"]

        children = server.children(recursive=True)
        children[0].suspend()  # So that the server waits for it, as for a long job.
        server.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
        wait_for(lambda: not is_listening(server), "the port to be freed")
        assert is_running(children[0].pid)
        assert server.wait(60) == 0
        assert not any(is_running(child.pid) for child in children)
        assert "Traceback" not in site.output()


def test_a_worker_does_not_outlive_a_killed_supervisor(tmp_path):
    with Installation(tmp_path) as site:
        parent = psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
        site.env["FAULTSPAN_SUPERVISOR_PID"] = str(parent.pid)
        worker = site.start("worker", "--queue", "bulk")
        wait_for((tmp_path / "data" / "broker.sqlite3").exists, "the worker")
        assert worker.poll() is None

        parent.kill()
        parent.communicate()

        assert worker.wait(30) == 1


def test_a_port_in_use_is_a_plain_error(tmp_path):
    with Installation(tmp_path) as site, socket.create_server(("127.0.0.1", 0)) as taken:
        done = site.run("serve", "--port", taken.getsockname()[1])

    assert done.returncode == 2
    assert done.stderr.startswith("faultspan: cannot listen on 127.0.0.1")


def obey_permissions():
    """Give up root's right to write anywhere."""
    drop_from_bounding_set, override_permissions = 24, 1
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)


@pytest.mark.parametrize(
    ("present", "locked"),
    [([], "."), (["secret-key"], "."), (["faultspan.sqlite3"], "faultspan.sqlite3")],
)
def test_a_read_only_data_folder_is_one_line_with_the_cause(tmp_path, present, locked):
    site, data = Installation(tmp_path), tmp_path / "data"
    data.mkdir()
    for name in present:
        (data / name).write_text("x")
    (data / locked).chmod(0o500)

    done = site.run("serve", "--port", site.port, preexec_fn=obey_permissions)

    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert f"{data / locked} is read-only" in line
