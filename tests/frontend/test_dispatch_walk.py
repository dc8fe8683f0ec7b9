"""The control room and the crew together, in real browsers."""

import re

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from faultspan.dispatch import links
from faultspan.dispatch.models import Finding, Order
from tests.factories import fault_files, make_event, make_line, revise
from tests.faultspan.dispatch.factories import edit_towers, make_crew, make_order, make_photo

pytestmark = pytest.mark.browser

HOSTILE = '<img src=x onerror=alert(1)><a href="//x">&amp;'


def as_upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def assert_only_text(page):
    expect(page.locator("main")).to_contain_text(HOSTILE)
    assert page.locator("img[src=x], a[href='//x']").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_upload_to_a_closed_order(page, phone, log_in, dispatcher):
    line = edit_towers(make_line(f"Line {HOSTILE}"), lambda _: {"access_notes": HOSTILE})
    make_crew("Crew Far", latitude=47, longitude=7.5)
    make_crew(f"Near {HOSTILE}", latitude=46.1, longitude=7.3)
    log_in(page, dispatcher)

    page.goto("/uploads/")
    ends = fault_files(line.to_physics(), 41.3, timezone.now()).values()
    page.set_input_files("[name=files]", [as_upload(*file) for end in ends for file in end.items()])
    expect(page.locator("#progress")).to_contain_text("between T42 and T43")

    page.goto("/")
    expect(page.locator("#grid-map")).to_have_attribute("data-drawn", "svg")
    expect(page.locator(".map-pins")).to_contain_text(f"Line {HOSTILE}")
    page.locator(".map-pin[data-key^=fault]").click()
    expect(page.locator(".map-labels")).to_contain_text("T44")
    expect(page.get_by_role("radio", name="Near")).to_be_checked()
    page.get_by_label("Note for the crew").fill(f"Note {HOSTILE}")
    page.get_by_role("button", name="Send", exact=True).click()
    expect(page.locator("#in-rows")).to_contain_text("assigned")
    assert_only_text(page)

    page.get_by_role("link", name=re.compile(r"^Order \d")).click()
    page.wait_for_url("**/orders/*/")  # Until it has loaded, htmx is not listening.
    page.get_by_role("button", name="Make a link").click()
    phone.goto(page.get_by_role("textbox", name="The crew's link").input_value())
    expect(phone.locator(".likeliest")).to_contain_text("T42")
    assert_only_text(phone)
    phone.get_by_role("button", name="We are en route").click()
    expect(phone.locator(".badge")).to_have_text("En route")
    phone.get_by_label("Tower or span").select_option(label="Span T42 – T43")
    phone.get_by_label("Cause").select_option("vegetation")
    phone.get_by_label("Note", exact=True).fill(f"Found {HOSTILE}")
    photo = make_photo(size=(3200, 2400))
    phone.get_by_label("Photos").set_input_files(as_upload(photo.name, photo.read()))
    phone.get_by_role("button", name="We are on site").click()
    expect(phone.locator(".badge")).to_have_text("On site")
    phone.get_by_role("button", name="Send the report").click()
    expect(phone.locator("#live")).to_contain_text("T42 – T43, tree or vegetation, 1 photo")

    expect(page.get_by_alt_text("Photo 1")).to_have_js_property("naturalWidth", 1600)
    expect(page.locator("main")).to_contain_text(f"Found {HOSTILE}")
    assert_only_text(page)
    page.get_by_role("button", name="Close order").click()
    expect(page.locator(".steps-taken")).to_contain_text("Closed by dispatcher")
    page.goto("/")
    page.get_by_role("button", name="Line <img").click()
    page.get_by_role("button", name="Back in service").click()
    expect(page.locator(".board")).to_contain_text("No open faults")
    assert Finding.objects.get().section_km == pytest.approx(41.5)


def test_clicking_a_fault_zooms_the_webgl_map(webgl_page, log_in, viewer):
    make_event(make_line())
    log_in(webgl_page, viewer)
    webgl_page.goto("/")
    expect(webgl_page.locator("#grid-map")).to_have_attribute("data-drawn", "webgl")
    webgl_page.locator("#in-rows th button").click()
    expect(webgl_page.locator(".map-labels")).to_contain_text("T44")
    webgl_page.keyboard.press("Escape")
    expect(webgl_page.locator(".map-pin[data-kind=terminal]").first).to_be_visible()
    expect(webgl_page.locator("#in-rows th button")).to_be_focused()


def test_the_map_updates_around_a_half_typed_note(page, log_in, dispatcher, browser_problems):
    event, rival = make_event(make_line()), make_crew("Crew South")
    make_crew()
    log_in(page, dispatcher)
    page.goto(f"/?fault={event.pk}")
    expect(page.locator(".map-labels")).to_contain_text("T44")
    page.get_by_role("button", name="Zoom out").click()
    note = page.get_by_label("Note for the crew")
    note.fill("Half a")
    view = "document.querySelector('.map-plot').layout.xaxis.range"
    page.evaluate("new Promise(requestAnimationFrame)")
    before = page.evaluate(view)

    other = make_event(make_line("Cedar - Dogwood"), 80)
    make_order(event, rival)
    revise(event, 43.5)
    expect(page.locator("#in-rows")).to_contain_text("Cedar - Dogwood")
    expect(page.locator("#selected")).to_contain_text("The location moved")
    expect(page.locator(".map-pins")).to_contain_text("T44 – T45")
    page.keyboard.type(" note")
    expect(note).to_have_value("Half a note")
    assert page.evaluate(view) == before

    page.get_by_role("button", name="Send", exact=True).click()
    expect(page.locator("#selected")).to_contain_text("Not sent. Crew South was already sent")
    assert Order.objects.count() == 1
    page.locator(f"#line-{other.line_id}").click()
    expect(note).to_have_value("")
    page.locator(f"#line-{event.line_id}").click()
    expect(note).to_have_value("Half a note")

    assert browser_problems == []
    page.context.set_offline(True)
    expect(page.get_by_text("No contact")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("Live", exact=True)).to_be_visible()
    browser_problems.clear()


@pytest.mark.parametrize(
    "notes",
    ["", "LOCKED GATE ON THE WEST TRACK, PHONE THE WARDEN. " * 9],
    ids=["no notes", "long notes"],
)
def test_the_sheet_is_one_page_however_long_the_patrol(page, notes):
    line = edit_towers(make_line("Alder - Birch " * 6), lambda _: {"access_notes": notes})
    order = make_order(make_event(line, half_width_km=40), note="A very long note. " * 200)
    page.goto(f"{links.issue(order, by=None)}sheet/")
    expect(page.locator("main")).to_contain_text("did not fit")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
