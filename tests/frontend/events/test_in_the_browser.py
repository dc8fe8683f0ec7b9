import pytest
from playwright.sync_api import expect

from faultspan.events.models import Event
from faultspan.events.receiving.intake import accept_files
from tests.factories import PASSWORD

pytestmark = pytest.mark.browser

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) {
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def test_two_uploaded_ends_give_the_span_on_the_page_and_the_map(webgl_page, dispatcher, files):
    page = webgl_page
    page.goto("/uploads/")
    page.get_by_label("Username").fill("dispatcher")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("/uploads/")

    page.evaluate(DROP, [[name, list(data)] for name, data in files["ALDER"].items()])
    expect(page.locator(".outcome-answer")).to_contain_text("B to ground")
    chosen = [{"name": n, "mimeType": "", "buffer": data} for n, data in files["BIRCH"].items()]
    page.locator("input[type=file]").set_input_files(chosen)
    expect(page.get_by_text("BIRCH end of")).to_have_count(2)
    page.get_by_role("link", name="Open the event").first.click()

    answer = "B to ground, 41.3 km from ALDER, between T42 and T43; search"
    expect(page.locator("#answer")).to_contain_text(answer)
    expect(page.locator("#event-map")).to_have_attribute("data-drawn", "webgl")
    expect(page.locator(".map-pin[data-kind=fault]")).to_have_text("T42 – T43")
    pin = page.locator(".map-pin[data-kind=fault]").bounding_box()
    west, east = (page.locator(".map-labels").get_by_text(t).bounding_box() for t in ("T42", "T43"))
    assert west["x"] < pin["x"] < east["x"]
    expect(page.locator("#records [data-drawn]")).to_have_count(2)


def test_an_open_page_takes_a_revision_and_a_new_window(page, log_in, engineer, files):
    accept_files(files["ALDER"].items())
    log_in(page, engineer)
    page.goto(f"/events/{Event.objects.get().pk}/")
    expect(page.get_by_text("From 1 of 2 ends")).to_be_visible()

    page.get_by_label("Window from").fill("18")
    page.get_by_label("Window to").fill("52")
    accept_files(files["BIRCH"].items())
    expect(page.get_by_text("From 2 of 2 ends")).to_be_visible()
    assert float(page.get_by_label("Window to").first.input_value()) == pytest.approx(52, abs=1)
    expect(page.locator("#records [data-drawn]")).to_have_count(2)

    first = page.locator("#records .js-plotly-plot").first
    first.evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [20, 55]})")
    birch = page.locator("[data-record]").last
    birch.get_by_role("button", name="From zoom").click()
    expect(birch.get_by_label("Window to")).to_have_value("55.0")
    page.get_by_role("button", name="Locate again").click()
    expect(page.locator("#revisions")).to_contain_text("with a chosen window")


def test_the_report_is_light_and_its_map_is_svg_so_that_it_prints(
    webgl_page, log_in, viewer, event
):
    log_in(webgl_page, viewer)
    webgl_page.emulate_media(color_scheme="dark")
    webgl_page.goto(f"/events/{event.pk}/report/")
    expect(webgl_page.locator("#event-map")).to_have_attribute("data-drawn", "svg")
    expect(webgl_page.locator("html")).to_have_attribute("data-bs-theme", "light")
