import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.factories import make_event, make_line
from tests.faultspan.learning.faults import report


def show(client, line):
    return client.get(reverse("learning:faults", args=[line.pk]))


def test_faults_are_drawn_by_cause_and_against_what_was_found(line, viewer, viewer_client):
    viewer.units = "mi"
    viewer.save()
    report(make_event(line, 41.3), structure="T42")
    report(make_event(line, 38.0), section_km=41.5)
    make_event(line, 80.4672)

    context = show(viewer_client, line).context

    rows = {trace["y"][0]: trace["x"] for trace in context["causes"]["data"]}
    assert rows.keys() == {"Lightning (2)", "Not confirmed (1)"}
    assert rows["Not confirmed (1)"] == pytest.approx([50])
    inside, outside = context["errors"]["data"]
    assert inside["y"] + outside["y"] == pytest.approx([0.3 / 1.609344, -3.5 / 1.609344])
    assert [where for where, _ in context["spots"]] == ["T42 to T43"]


def test_a_line_without_faults_or_towers_still_has_a_page(viewer_client):
    line = make_line(towers=())
    assert "No faults on this line" in show(viewer_client, line).text
    for km in (20.0, 20.2):
        make_event(line, km, half_width_km=0.3)
    assert "20.1 km along S1" in show(viewer_client, line).text


def test_queries_do_not_grow_with_the_faults(line, viewer_client):
    counts = []
    for km in (10, 20, 30):
        report(make_event(line, km), section_km=km)
        with CaptureQueriesContext(connection) as queries:
            show(viewer_client, line)
        counts.append(len(queries))
    assert counts[1] == counts[2]
