import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from faultspan.events.models import Record, StoredFile, storage_name
from faultspan.events.placing import inbox
from faultspan.events.receiving.intake import accept_files
from frontend.inbox.piles import Piles
from ingest.assets.line_file import dump_line
from tests import factories


@pytest.fixture
def send(db, run_jobs):
    def send(files):
        upload = accept_files(files.items())
        run_jobs()
        return upload.files.first()

    return send


def listed(client, view="index", **query):
    return [pile.newest for pile in client.get(reverse(f"inbox:{view}"), query).context["page"]]


def act(client, action, **items):
    return client.post(reverse("inbox:act"), {"action": action, **items}, follow=True)


def test_an_unreadable_file_shows_its_cause_and_its_start_as_text(engineer_client, send):
    file = send({"odd.txt": b"<script>alert(1)</script>"})
    text = engineer_client.get(reverse("inbox:file", args=[file.pk])).text
    assert "Unreadable" in text
    assert "&lt;script&gt;alert(1)" in text


def test_a_dismissed_file_is_kept_and_can_come_back(engineer_client, send, run_jobs):
    file = send({"odd.txt": b"words"})
    act(engineer_client, "dismiss", file=file.pk)
    assert (listed(engineer_client), listed(engineer_client, "dismissed")) == ([], [file])
    act(engineer_client, "retry", file=file.pk)
    run_jobs()
    assert listed(engineer_client) == [file]
    assert file.read() == b"words"


def test_acting_on_nothing_says_so(engineer_client):
    assert "Tick at least one" in act(engineer_client, "dismiss").text


def test_records_and_files_are_searched_and_paged_as_one_list(engineer_client, send):
    send(factories.fault_files(factories.physics_line())["ALDER"])
    send({"one.txt": b"", "two.txt": b"2"})
    record, (one, two) = Record.objects.get(), StoredFile.objects.filter(name__endswith=".txt")
    waiting = Piles(inbox.records(), inbox.files())
    pages = [[pile.newest for pile in page] for page in (waiting[0:2], waiting[2:3])]
    assert (len(waiting), pages) == (3, [[record, two], [one]])
    assert listed(engineer_client, q="two.txt") == [two]


def test_a_line_file_among_records_is_handed_to_the_importer(engineer_client, send):
    file = send({"line.yaml": dump_line(factories.physics_line()).encode(), "odd.txt": b"words"})
    page = engineer_client.post(reverse("inbox:import_lines", args=[file.pk]), follow=True)
    assert "Alder - Birch" in page.text
    assert [item.name for item in listed(engineer_client)] == ["odd.txt"]


def test_a_lost_file_is_named_and_sending_it_again_puts_it_back(engineer_client, send):
    files = factories.fault_files(factories.physics_line())["ALDER"]
    file = send(files)
    pages = [
        reverse("inbox:file", args=[file.pk]),
        reverse("inbox:record", args=[Record.objects.get().pk]),
        reverse("events:file", args=[file.pk]),
    ]

    default_storage.delete(storage_name(file.sha256))
    for page in map(engineer_client.get, pages):
        assert page.status_code == 404
        assert f"{file.name} is missing from the file store" in page.text

    send(files)
    assert {engineer_client.get(page).status_code for page in pages} == {200}
