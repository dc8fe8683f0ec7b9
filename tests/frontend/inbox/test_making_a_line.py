from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from faultspan.events.models import Record
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.models import Line
from tests import factories
from tests.ingest.records import samples


@pytest.fixture
def record(db, run_jobs):
    accept_files([("event.cev", samples.cev())])
    run_jobs()
    return Record.objects.get()


def offered(client, record):
    form = client.get(reverse("inbox:record", args=[record.pk])).context["line_form"]
    return {field.name: field.value() or "" for field in form}


def create(client, record, data):
    return client.post(reverse("inbox:create_line", args=[record.pk]), data, follow=True)


def test_the_relays_file_alone_makes_a_line_and_an_event(client_for, record):
    client = client_for(factories.make_user("engineer", units="mi"))
    page = create(client, record, offered(client, record) | {"length_km": 50, "remote": "BIRCH"})
    line = Line.objects.get()
    assert page.context["event"].line == line
    assert line.length_km == pytest.approx(80.467, abs=0.001)
    assert line.terminals.last().name == "BIRCH"


def test_a_name_that_is_taken_is_refused(engineer_client, record, line):
    data = offered(engineer_client, record) | {"name": line.name, "length_km": 50}
    assert "already a line named" in create(engineer_client, record, data).text


def test_an_empty_board_leads_from_a_relays_file_to_its_line_and_event(
    page, log_in, engineer, run_jobs
):
    log_in(page, engineer)
    page.goto("/")
    chosen = {"name": "event.cev", "mimeType": "", "buffer": samples.cev()}
    page.get_by_label("Drop a relay file").set_input_files(chosen)
    page.wait_for_url("/uploads/")
    run_jobs()
    page.get_by_role("link", name="Pick its terminal").click()
    page.get_by_label("This end's name").fill("Aspen")
    page.get_by_label("Far end's name").fill("Birch")
    page.get_by_label("Length").fill("80")
    page.get_by_label("The relay's time zone").select_option("Asia/Tokyo")
    page.get_by_role("button", name="Make the line and locate").click()

    expect(page.get_by_role("heading", level=1)).to_have_text("Aspen - Birch")
    record = Record.objects.get()
    assert (record.terminal.name, record.terminal.recorders.get().time_zone) == (
        "Aspen",
        "Asia/Tokyo",
    )
    stated = datetime.fromisoformat(record.stated_start)
    assert record.started_at == stated.replace(tzinfo=ZoneInfo("Asia/Tokyo"))
