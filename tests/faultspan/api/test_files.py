import hashlib

import psutil
import pytest

from faultspan.events.models import StoredFile
from faultspan.events.receiving import intake
from tests.factories import fault_files, physics_line
from tests.faultspan.api.client import ROOT


@pytest.fixture(scope="module")
def ends():
    return fault_files(physics_line(), km=41.3)


def test_records_become_a_located_event(api, line, ends, run_jobs):
    response = api.upload(ends["ALDER"] | ends["BIRCH"])
    assert (response.status_code, response.json()["finished"]) == (202, False)

    run_jobs()

    upload, [event] = api.read(response["Location"]), api.read("events/")["results"]
    assert (upload["finished"], upload["events"]) == (True, [event["id"]])
    assert {record["terminal"] for file in upload["files"] for record in file["records"]} == set(
        ends
    )
    assert event["location"]["distances_km"]["ALDER"] == pytest.approx(41.3, abs=0.5)
    assert api.send("POST", f"events/{event['id']}/relocate/", expect=202)["locating"]


def test_a_file_that_cannot_be_read_is_kept_with_the_cause(api, run_jobs):
    data = bytes(range(256))
    api.upload({"notes ü.bin": data, "empty.cfg": b""})

    run_jobs()

    [file] = api.read(f"files/?sha256={hashlib.sha256(data).hexdigest()}")["results"]
    assert (file["name"], file["state"]) == ("notes ü.bin", "unreadable")
    assert file["cause"]
    assert api.read(f"files/{file['id']}/") == file
    download = api.get(f"{ROOT}files/{file['id']}/content/", headers={"Accept": "text/html"})
    assert download.getvalue() == data
    assert download["Content-Disposition"].startswith("attachment")


def test_many_files_go_in_one_request_without_a_handle_each(api, monkeypatch):
    files = {f"{n}.cfg": b"%d," % n * 12_000 for n in range(120)}
    open_while_storing, accept_files = [], intake.accept_files

    def count_then_accept(*args, **kwargs):
        open_while_storing.append(len(psutil.Process().open_files()))
        return accept_files(*args, **kwargs)

    monkeypatch.setattr(intake, "accept_files", count_then_accept)

    upload = api.upload(files).json()

    assert open_while_storing[0] < 60
    assert {file.name: file.read() for file in StoredFile.objects.all()} == files
    assert len(api.ids(f"files/?upload={upload['id']}&state=queued&limit=500")) == 120


def test_the_sender_may_name_the_end(api, line, ends, run_jobs):
    assert api.upload(ends["ALDER"], line=line.pk, terminal="CEDAR").status_code == 400
    response = api.upload(ends["ALDER"], line=line.pk, terminal="BIRCH")

    run_jobs()

    assert api.read(response["Location"])["files"][0]["records"][0]["terminal"] == "BIRCH"


def test_an_upload_needs_a_file(api):
    assert api.upload({}).json()["error"]["details"][0]["field"] == "file"
