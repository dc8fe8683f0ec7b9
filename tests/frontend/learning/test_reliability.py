"""Where lines keep failing, why they go out, and how near crews were sent."""

import csv
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from faultspan.outages import services as outages
from locators.result import LightningSearch
from tests.factories import make_event, make_line
from tests.faultspan.learning.faults import report
from tests.frontend.axe import serious_problems

STRUCK = LightningSearch("matched", 0.99, "", ("", ""))


@pytest.fixture
def years(line):
    """Four years of a line on which T42 is at 41 km, and of a quieter one."""
    now = timezone.now()

    def fault(days_ago, km, hours_out=0, on=line, **result):
        event = make_event(on, km, now - timedelta(days=days_ago), line_state="unknown", **result)
        if hours_out:
            back = event.occurred_at + timedelta(hours=hours_out)
            outages.report(on, "out", by=None, observed_at=event.occurred_at, event=event)
            outages.report(on, "in_service", by=None, observed_at=back)
        return event

    report(fault(1400, 41.3, hours_out=5), "vegetation", structure="T42")
    report(fault(300, 38.0, hours_out=2.5), "vegetation", structure="T42")
    fault(200, 41.1, half_width_km=0.1, lightning_search=STRUCK)
    fault(100, 41.2)
    fault(50, 10, status="not_on_line")
    report(fault(20, 70.0, lightning_search=STRUCK), "wildlife", section_km=70.4)
    other = make_line("=Cedar - Elm")
    for days_ago, state in ((30, "out"), (29, "unknown"), (1 / 24, "out")):
        outages.report(other, state, by=None, observed_at=now - timedelta(days=days_ago))


def table(client, view, **query):
    text = client.get(reverse(f"learning:{view}"), query).content.decode("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def test_outages_are_summed_by_line_and_cause(viewer_client, years):
    rows = [tuple(row.values()) for row in table(viewer_client, "outages_csv", days="all")]
    assert float(rows[1][4]) == pytest.approx(1, abs=0.05)
    assert [row[:4] + row[5:] for row in rows] == [
        ("Alder - Birch", "Tree or vegetation", "2", "2", "0"),
        ("'=Cedar - Elm", "No fault recorded", "0", "2", "1"),
        ("Alder - Birch", "Bird or animal", "1", "0", "0"),
        ("Alder - Birch", "Likely lightning", "1", "0", "0"),
        ("Alder - Birch", "Not confirmed", "1", "0", "0"),
    ]
    assert rows[0][4] == "7.5"


def test_a_period_and_a_line_narrow_the_tables(viewer_client, years, line):
    rows = table(viewer_client, "outages_csv", line=line.pk)
    assert ({row["line"] for row in rows}, rows[0]["hours_out"]) == ({line.name}, "2.5")
    assert table(viewer_client, "outages_csv", line="x", days="never") == []


def test_each_finding_is_set_against_its_location_in_the_users_units(viewer, viewer_client, years):
    viewer.units = "mi"
    viewer.save()
    rows = table(viewer_client, "errors_csv", days="all")
    assert [(row["found_at"], row["error_mi"], row["within_search_range"]) for row in rows] == [
        ("T71 – T72", "0.249", "true"),
        ("T42", "1.864", "false"),
        ("T42", "0.186", "true"),
    ]


def test_a_lines_page_shows_its_years_and_the_tower_that_keeps_being_hit(
    page, log_in, viewer, years, line
):
    log_in(page, viewer)
    page.goto(reverse("learning:faults", args=[line.pk]))
    expect(page.locator("#years .scatterlayer .point")).to_have_count(5)
    hit = ["T42", "3", "Tree or vegetation (2), Likely lightning (1)"]
    expect(page.locator("#towers td")).to_contain_text(hit)

    page.get_by_role("link", name="Tables and CSV").click()
    expect(page.locator("#errors td")).to_have_text([line.name, "3", "2", "0.40 km", "3.00 km"])
    assert serious_problems(page) == []
    page.get_by_label("Period").select_option("Last 30 days")
    expect(page.locator("#outages tbody tr")).to_contain_text(["Bird or animal"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Errors CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 2
