import pytest
from django.urls import reverse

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
    return {field.name: field.value() for field in form}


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
