import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from faultspan.events.models import StoredFile
from tests import factories

AS_SCRIPT = {"Accept": "application/json"}


def upload(client, files, headers=None, **data):
    data["files"] = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(reverse("uploads:index"), data, headers=headers, follow=True)


def progress(client, version=""):
    return client.get(reverse("uploads:progress"), {"version": version})


@pytest.fixture
def files(line):
    return factories.fault_files(line.to_physics())


def test_a_file_is_followed_from_reading_to_its_event(dispatcher_client, files, run_jobs):
    page = upload(dispatcher_client, files["ALDER"] | files["BIRCH"])
    assert "4 to read" in page.text
    assert progress(dispatcher_client, page.context["version"]).status_code == 204
    run_jobs()
    done = progress(dispatcher_client, page.context["version"])
    assert "between T42 and T43" in done.text
    assert not done.context["busy"]


def test_the_same_file_again_leads_to_the_same_event(dispatcher_client, files, run_jobs):
    for _ in range(2):
        upload(dispatcher_client, files["ALDER"])
        run_jobs()
    response = progress(dispatcher_client)
    again, first = response.context["uploads"]
    assert again.events == first.events != []
    assert "Already received" in response.text


def test_what_cannot_be_used_shows_its_cause(dispatcher_client, files, run_jobs):
    half = {name: data for name, data in files["ALDER"].items() if name.endswith(".cfg")}
    upload(dispatcher_client, half | {"<i>notes.txt": b"nothing here"})
    run_jobs()
    text = progress(dispatcher_client).text
    assert "Waiting for a companion" in text
    assert "Unreadable" in text
    assert "<i>notes" not in text


def test_dropped_folders_keep_their_paths(dispatcher_client):
    response = upload(dispatcher_client, {"a.cfg": b"1"}, AS_SCRIPT, paths=["north/a.cfg"])
    assert response.json() == {"problem": None}
    assert StoredFile.objects.get().name == "north/a.cfg"


def test_a_full_disk_is_reported(dispatcher_client, settings):
    settings.MIN_FREE_BYTES = 2**62
    assert "disk is full" in upload(dispatcher_client, {"a.cfg": b"1"}, AS_SCRIPT).json()["problem"]


def test_sending_nothing_asks_for_a_file(dispatcher_client):
    assert "at least one file" in upload(dispatcher_client, {}).text


def test_only_ones_own_uploads_are_listed(dispatcher_client, engineer_client):
    upload(dispatcher_client, {"a.cfg": b"1"})
    assert progress(engineer_client).context["uploads"] == []


def test_queries_do_not_grow_with_the_files(dispatcher_client, files, run_jobs):
    counts = []
    for end in files.values():
        upload(dispatcher_client, end)
        run_jobs()
        with CaptureQueriesContext(connection) as queries:
            progress(dispatcher_client)
        counts.append(len(queries))
    assert counts[0] == counts[1]
