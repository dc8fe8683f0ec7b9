import csv
from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from faultspan.events import services
from tests import factories

LATE_EVENING = datetime(2026, 3, 1, 23, 30, tzinfo=UTC)


@pytest.fixture
def events(line):
    other = factories.make_line("=Cedar - Damson", nominal_kv=138)
    made = {
        "out": factories.make_event(line, occurred_at=LATE_EVENING),
        "closed": factories.make_event(other, fault_type="AB"),
        "elsewhere": factories.make_event(line, status="not_on_line"),
    }
    services.set_ticket(made["closed"], "OMS-x", None)
    services.close_event(made["closed"], None)
    return made


def found(client, **query):
    return set(client.get(reverse("events:index"), query).context["page"])


def test_each_filter_narrows_the_list(viewer_client, events):
    expected = [
        ({"q": "damson CEDAR"}, "closed"),
        ({"q": "oms-x"}, "closed"),
        ({"q": str(events["elsewhere"].pk)}, "elsewhere"),
        ({"status": "not_on_line"}, "elsewhere"),
        ({"state": "open"}, "out"),
        ({"state": "closed"}, "closed"),
        ({"fault_type": "AB"}, "closed"),
        ({"kv": "138"}, "closed"),
        ({"line": events["closed"].line_id}, "closed"),
        ({"since": "2026-03-01", "until": "2026-03-01"}, "out"),
    ]
    for query, name in expected:
        assert found(viewer_client, **query) == {events[name]}, query


def test_days_are_the_readers(client_for, events):
    client = client_for(factories.make_user("viewer", time_zone="Europe/Zurich"))
    assert found(client, since="2026-03-02", until="2026-03-02") == {events["out"]}


def test_a_filter_that_cannot_be_read_matches_nothing(viewer_client, events):
    for query in ({"since": "soon"}, {"until": "9999-12-31"}, {"q": "\0"}, {"line": "9" * 30}):
        assert found(viewer_client, **query) == set(), query


def test_queries_do_not_grow_with_the_list(viewer_client, events, line):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            found(viewer_client)
        return len(captured)

    few = queries()
    for _ in range(5):
        factories.make_event(line)
    assert queries() == few


def export(client, **query):
    text = client.get(reverse("events:export"), query).getvalue().decode("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def test_the_export_follows_the_filters_units_and_zone(client_for, events):
    client = client_for(factories.make_user("viewer", units="mi", time_zone="Europe/Zurich"))
    [row] = export(client, state="out")
    assert row["occurred_at"] == "2026-03-02T00:30:00+01:00"
    assert (row["distance_mi"], row["span_from"], row["span_to"]) == ("25.663", "T42", "T43")


def test_a_name_never_becomes_a_formula(viewer_client, events):
    assert {row["line"] for row in export(viewer_client)} == {"Alder - Birch", "'=Cedar - Damson"}
