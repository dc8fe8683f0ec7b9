import re

import pytest
from playwright.sync_api import expect

from faultspan.dispatch.models import Order
from faultspan.events.models import Event
from faultspan.outages.services import report
from tests.factories import make_event, make_line, revise
from tests.faultspan.dispatch.factories import edit_towers, make_crew
from tests.frontend.axe import serious_problems

pytestmark = pytest.mark.browser

COUNT_TONES = """
    window.tones = 0;
    OscillatorNode.prototype.stop = () => window.tones++;
"""


def fault_on(name, kv=230, **options):
    return make_event(make_line(name, nominal_kv=kv, towers=()), **options)


def poll_now(page):
    page.evaluate("document.body.dispatchEvent(new Event('dispatch:changed'))")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_a_storm_fits_the_first_screen_and_a_crew_goes_in_two_clicks(open_page, log_in, dispatcher):
    events = [fault_on(f"Line {n}") for n in range(28)]
    make_crew(phone="+41 (0)27 555 01 02 ext. 3")
    page = open_page({"width": 1280, "height": 720})
    log_in(page, dispatcher)
    page.goto("/")
    last = page.locator("#in-rows tr").last
    expect(last).to_be_in_viewport(ratio=0.99)

    last.get_by_text("No crew").click()
    expect(send := page.get_by_role("button", name="Send", exact=True)).to_be_in_viewport()
    send.click()

    expect(page.locator("#counts")).to_contain_text("27 need a crew")
    assert Order.objects.get().event == events[-1]
    expect(last).to_contain_text("Call Crew North")
    expect(page.get_by_text("Crew North has not been told")).to_be_visible()
    expect(page.get_by_role("link", name="555")).to_have_attribute("href", "tel:+41275550102")
    page.get_by_role("button", name="Show the link").click()
    expect(page.get_by_role("textbox", name="The crew's link")).to_have_value(re.compile("/link/"))


def test_news_is_counted_and_heard_but_no_row_moves_under_the_pointer(page, log_in, dispatcher):
    event = fault_on("Quiet", line_state="in_service")
    log_in(page, dispatcher)
    page.add_init_script(COUNT_TONES)
    page.goto("/")
    page.get_by_role("button", name="Sound off").click()
    expect(page.get_by_role("button", name="Sound on")).to_be_visible()
    page.get_by_role("button", name="New on Quiet").click()
    expect(page.locator("#in-rows")).to_contain_text("✓ dispatcher")
    expect(page).to_have_title("Board · faultspan")
    names, tones = page.locator("#in-rows th"), page.evaluate("tones")
    place = names.first.bounding_box()

    fault_on("Urgent")
    revise(event, 60)
    poll_now(page)

    expect(page).to_have_title("(2 new, 1 out) Board · faultspan")
    expect(page.get_by_role("button", name="Moved on Quiet")).to_be_visible()
    expect(names).to_have_text(["Quiet", "Urgent"])
    assert (names.first.bounding_box(), page.evaluate("tones") > tones) == (place, True)
    expect(page.get_by_text("Order changed")).to_be_visible()
    page.mouse.move(5, 5)
    expect(names).to_have_text(["Urgent", "Quiet"])


def test_all_of_dispatch_works_by_keyboard(page, log_in, dispatcher):
    first = fault_on("First", 500)
    report(make_line("Reported", towers=()), "out", by=None, source="outside")
    reclosed = [fault_on(name, line_state="in_service") for name in ("Third", "Fourth")]
    for name in ("Crew North", "Crew South", "Crew West"):
        make_crew(name)
    log_in(page, dispatcher)
    page.goto("/")
    panel = page.locator("#selected")

    press(page, "j", "a")
    expect(page.locator("#counts")).to_contain_text("2 new")
    press(page, "Enter")
    expect(page.get_by_label("Ticket", exact=True)).to_be_visible()
    press(page, "s", "ArrowDown", "Enter")
    expect(panel).to_contain_text("Crew South has not been told")
    press(page, "t", *"OMS-1", "Enter")
    expect(panel.locator(".fault-status")).to_contain_text("OMS-1")
    assert (Order.objects.get().event, Event.objects.get(ticket="OMS-1")) == (first, first)

    press(page, "Escape", "k", "Enter")
    expect(panel).to_contain_text("No record of a fault has arrived")
    press(page, "s", "Enter")
    expect(page.get_by_role("radio", name="Crew North")).to_be_checked()
    press(page, "s", "Enter")
    expect(page.locator("#counts")).to_contain_text("0 need a crew")

    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Escape", "j", "x", "ArrowDown", "x", "c")
    expect(page.locator("#notice")).to_contain_text("Closed 2 faults.")
    assert set(Event.objects.exclude(closed_at=None)) == set(reclosed)
    press(page, "n")
    expect(page.get_by_text("No line matches")).to_be_visible()

    press(page, "?")
    expect(page.get_by_role("dialog")).to_contain_text("Go to Orders")
    press(page, "Escape", "/", *"oms-1", "Enter")
    expect(page.get_by_role("link", name="on First, ticket OMS-1")).to_be_visible()
    page.wait_for_load_state()
    press(page, "g", "o")
    expect(page.get_by_role("heading", level=1)).to_have_text("Orders")


def test_the_map_dashes_dead_lines_and_gathers_pins_and_axe_is_content(page, log_in, dispatcher):
    line = make_line()
    make_event(line, 40.3, line_state="in_service")
    event = make_event(line, 42.3)
    make_event(edit_towers(make_line("Far"), lambda _: {"latitude": 47}), line_state="in_service")
    make_crew(latitude=46.1, longitude=7.3)
    log_in(page, dispatcher)
    page.goto("/")
    dashes = page.locator(".map-dead path").last
    expect(dashes).to_have_attribute("d", re.compile("^M"))
    expect(page.locator(".map-pin[data-key]:visible")).to_have_text(["Far"])

    page.get_by_role("button", name="2 faults: Alder - Birch").click()
    page.get_by_label("Map area").check()
    expect(page.locator("#in-rows th")).to_have_text(["Alder - Birch"])
    page.locator(f".map-pin[data-key=fault-{event.pk}]").click()
    page.get_by_role("button", name="Send", exact=True).click()
    expect(page.locator("#in-rows")).to_contain_text("Crew North")
    assert serious_problems(page) == []
    page.get_by_role("button", name="Dark theme").click()
    page.get_by_role("button", name="Back in service").click()
    expect(dashes).to_have_attribute("d", "")
    assert serious_problems(page) == []
    page.keyboard.press("e")
    expect(page.get_by_role("heading", name="Dispatch")).to_be_visible()
    expect(page.get_by_text("has not been told")).to_be_visible()
    assert serious_problems(page) == []
