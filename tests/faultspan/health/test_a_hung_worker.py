"""A real server, whose times are shortened in proportion."""

import json

import pytest

from ingest.assets.line_file import line_to_dict
from tests.deployment import deployment
from tests.factories import fault_files, physics_line
from tests.reliability.catching import is_writing
from tests.server import wait_for

pytestmark = pytest.mark.process

ADD_RECEIVER = """
    INSERT INTO webhooks_allowedhost (entry) VALUES ('127.0.0.1');
    INSERT INTO webhooks_endpoint (name, url, topics, secret, is_active)
    VALUES ('Monitor', '{url}', '["health.problem", "health.cleared"]', 'whsec_c2VjcmV0', true)
"""


def hang(site, process):
    """Stop it at a moment when it does not hold SQLite's lock, which is another problem."""
    process.suspend()
    while is_writing(site, process):
        process.resume()
        process.suspend()


def test_hung_workers_are_reported_without_their_help_and_replaced(tmp_path, receiver, fence):
    def news():
        bodies = [json.loads(r.body) for r in receiver.received if r.path == "/hook"]
        about = [(body["data"]["problem"]["headline"], body["type"]) for body in bodies]
        return [topic for headline, topic in about if headline == "Faults are not being located"]

    settings = {"HUNG_AFTER_S": 24, "HEARTBEAT_URL": f"{receiver.url}/beat", "HEARTBEAT_S": 1}
    with deployment("embedded", tmp_path, **settings) as site:
        fence.ports.add(site.port)
        with site.connect() as database:
            database.executescript(ADD_RECEIVER.format(url=f"{receiver.url}/hook"))
        site.up(workers=1)
        site.add_line(line_to_dict(physics_line()))
        wait_for(lambda: any(r.path == "/beat" for r in receiver.received), "a heartbeat")
        wait_for(lambda: len(site.sql("SELECT 1 FROM jobs_pulse")) == 5, "every pulse")

        hung = [m for m in site.members() if {"faults", "deliveries"} & set(m.cmdline())]
        for process in hung:
            hang(site, process)
        for files in fault_files(physics_line()).values():
            assert site.upload(files).status == 202

        wait_for(
            lambda: site.request("GET", "/api/v1/health/").json()["status"] == "critical",
            "a report",
            pause_s=0.3,
        )
        wait_for(lambda: len(news()) == 2, "the report to clear", pause_s=0.3)
        assert news() == ["health.problem", "health.cleared"]
        assert not any(process.is_running() for process in hung)
        wait_for(site.is_idle, "the location")
        assert [event["status"] for event in site.events()] == ["located"]
