import pytest
from django.urls import reverse
from playwright.sync_api import expect

from faultspan.events.wording import restated
from locators.record import Notice
from tests.factories import make_event, revise


@pytest.mark.parametrize(
    ("stored", "in_miles"),
    [
        ("A wave started 41.3 km from ALDER.", "A wave started 25.7 mi from ALDER."),
        ("about 80 km or 2 km, of 1,609 km", "about 50 mi or 1.2 mi, of 1000 mi"),
        ("16.1 km where the line has 32.2, and Z1", "10.0 mi where the line has 20.0, and Z1"),
        ("0.79 Ω/km; 0.15 to 0.75 Ω/km is usual", "1.27 Ω/mi; 0.24 to 1.21 Ω/mi is usual"),
        ("T41 km 3 at 230 kV on Route66 km", "T41 km 3 at 230 kV on Route66 km"),
    ],
)
def test_stored_text_is_restated_in_miles(stored, in_miles):
    assert (restated(stored, "km"), restated(stored, "mi")) == (stored, in_miles)


def test_warnings_and_reasons_follow_the_users_units(line, viewer, viewer_client):
    viewer.units = "mi"
    viewer.save()
    warned = make_event(line, warnings=(Notice("evidence_disagrees", "Waves say 16.1 km."),))
    doubtful = make_event(line, status="undetermined", reason="Either about 80 km away or past it.")

    def text(view, *arguments):
        return viewer_client.get(reverse(view, args=arguments)).getvalue().decode()

    for page in (
        text("events:detail", warned.pk),
        text("home:fault", warned.pk),
        text("events:export"),
    ):
        assert "Waves say 10.0 mi." in page
    for page in (text("events:report", doubtful.pk), text("events:export")):
        assert "about 50 mi away" in page


def test_the_report_has_the_published_methods_and_fetches_nothing_for_them(viewer_client, recorded):
    text = viewer_client.get(reverse("events:report", args=[recorded.pk])).text
    assert "Published methods" in text
    assert "Takagi" in text
    assert "methods-plots" not in text


def test_an_unchanged_list_is_not_sent_again(viewer_client, event):
    url = reverse("events:index")
    shown = {"X-Shown": viewer_client.get(url).context["shown_version"]}
    assert viewer_client.get(url, headers=shown).status_code == 204
    revise(event, 52.0)
    assert "52.0 km" in viewer_client.get(url, headers=shown).text


def test_the_list_refreshes_itself_and_leaves_the_search_alone(page, log_in, viewer, line):
    log_in(page, viewer)
    page.clock.install()
    page.goto(reverse("events:index"))
    page.get_by_placeholder("Line, ticket or number").fill("half typ")

    make_event(line, 12.5)
    page.clock.run_for(3000)

    expect(page.locator("tbody tr")).to_contain_text(["12.5 km from ALDER"])
    expect(page.locator("#event-count")).to_have_text("1 event")
    expect(page.get_by_placeholder("Line, ticket or number")).to_have_value("half typ")
