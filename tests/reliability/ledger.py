"""What a test has sent, and the check that none of it was lost or doubled."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count

import pytest

from tests.factories import START, fault_files, physics_line
from tests.server import wait_for

APART = timedelta(minutes=10)
_numbers = count()


@dataclass(frozen=True)
class Fault:
    start: datetime
    km: float
    #: Each end's files.
    ends: list[dict[str, bytes]]


class Ledger:
    def __init__(self, site):
        self.site = site
        self.faults = []
        #: The id and the files of each upload that was answered with 202.
        self.accepted = []

    def new_fault(self):
        """Return a fault, both ends of which the test has then to send."""
        number = next(_numbers)
        start, km = START + number * APART, 10.5 + number * 7 % 80
        self.faults.append(Fault(start, km, list(fault_files(physics_line(), km, start).values())))
        return self.faults[-1]

    def send(self, files):
        response = self.site.upload(files)
        assert response.status == 202, response.data
        self.accepted.append((response.json()["id"], files))
        return response.json()["id"]

    def send_fault(self):
        for files in self.new_fault().ends:
            self.send(files)

    def files_of(self, upload_id):
        return self.site.request("GET", f"/api/v1/uploads/{upload_id}/").json()["files"]

    def check(self):
        """Wait for the work to end. Return the files that are in the inbox, by name."""
        assert self.accepted
        wait_for(self.site.is_idle, "the work to end", 240, pause_s=0.2)
        files = [file for upload in self.accepted for file in self._kept(*upload)]
        for file in files:
            _check_outcome(file)
        events = self.site.events()
        for fault in self.faults:
            self._check_event(fault, events, files)
        return {file["name"]: file for file in files if not file["records"]}

    def _kept(self, upload_id, sent):
        files = self.files_of(upload_id)
        contents = {
            file["name"]: self.site.request("GET", f"/api/v1/files/{file['id']}/content/").data
            for file in files
        }
        assert contents == sent
        return files

    def _check_event(self, fault, events, files):
        (event,) = (
            event
            for event in events
            if abs(datetime.fromisoformat(event["occurred_at"]) - fault.start) < APART / 2
        )
        assert len(event["location"]["ends"]) == 2
        assert event["location"]["distances_km"]["ALDER"] == pytest.approx(fault.km, abs=1)
        stored = self.site.sql(f"SELECT id FROM events_record WHERE event_id = {event['id']}")
        assert len(stored) == 2
        records = [
            {r["id"] for f in files if f["name"] in end for r in f["records"]} for end in fault.ends
        ]
        assert sorted(map(tuple, records)) == sorted(stored)
        announced = "SELECT 1 FROM events_change WHERE kind = 'event' AND action = 'located'"
        assert len(self.site.sql(f"{announced} AND object_id = '{event['id']}'")) == 1


def _check_outcome(file):
    """A file is exactly one record in exactly one event, or is in the inbox with a reason."""
    if file["state"] in ("read", "duplicate"):
        (record,) = file["records"]
        assert record["event"] or record["cause"], file
    else:
        assert file["state"] in ("unreadable", "waiting"), file
        assert file["cause"], file
        assert not file["records"], file
