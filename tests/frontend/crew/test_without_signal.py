"""The crew's page in Chromium, with the network switched off."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from faultspan.dispatch import links
from faultspan.dispatch.models import Finding, Link
from tests.factories import make_event, make_line, revise
from tests.faultspan.dispatch.factories import edit_towers, make_crew, make_order, make_photo
from tests.frontend.axe import serious_problems

#: What Chromium itself logs of a request that had no signal, or of a dead link.
EXPECTED = re.compile(r"net::ERR_(INTERNET_DISCONNECTED|FAILED)|status of 404")
KEPT = "Promise.all(['pages', 'drafts', 'outbox', 'lost'].map(kept.all)).then((r) => r.flat())"


@pytest.fixture
def order(transactional_db):
    line = edit_towers(make_line(), lambda tower: {"access_notes": f"Gate {tower.structure}"})
    order = make_order(make_event(line), note="Bring the long ladder")
    order.steps.update(at=timezone.now() - timedelta(hours=2))
    return order


@pytest.fixture
def phone(phone, link, browser_problems):
    """It has opened the order once, with a signal."""
    phone.goto(link)
    expect(phone.locator("#kept")).to_be_visible()
    yield phone
    browser_problems[:] = [each for each in browser_problems if not EXPECTED.search(each)]


def press(phone, name):
    phone.get_by_role("button", name=name).click()


def fill_report(phone):
    phone.get_by_label("Cause").select_option("lightning")
    phone.get_by_label("Note", exact=True).fill("Flashed string")
    photo = {"name": "top.jpg", "mimeType": "image/jpeg", "buffer": make_photo().read()}
    phone.get_by_label("Photos").set_input_files(photo)


def test_a_whole_patrol_without_a_signal(phone, order, dispatcher_client):
    phone.context.set_offline(True)
    revise(order.event, 41.4, conductor_down=True)
    phone.reload()
    expect(phone.locator("#no-signal")).to_be_visible()
    expect(phone.locator("#live")).to_contain_text("Bring the long ladder")
    expect(phone.locator(".sketch")).to_contain_text("T42")
    assert phone.locator(".hazard").count() == 0

    press(phone, "We are on site")
    press(phone, "Nothing at T42")
    expect(phone.locator(".likeliest")).to_have_text("Likeliest tower left T43")
    expect(phone.locator("#access")).to_have_text("Access to T43: Gate T43")
    phone.get_by_label("Driving order").check()
    phone.get_by_label("Start at the other end").check()
    assert phone.locator(".stop:visible strong").all_inner_texts()[:2] == ["T44", "T43"]
    phone.context.grant_permissions(["geolocation"])
    phone.context.set_geolocation({"latitude": 46.0003, "longitude": 7.762, "accuracy": 8})
    press(phone, "Use my position")
    expect(phone.locator("#position")).to_contain_text("T61, 33 m away")
    fill_report(phone)
    press(phone, "Send the report")
    expect(phone.locator("#outbox")).to_contain_text("Report with 1 photo")
    phone.reload()
    expect(phone.locator("#unsent-count")).to_contain_text("3 unsent")
    expect(phone.get_by_role("button", name="Nothing at T42", pressed=True)).to_be_visible()
    assert order.steps.filter(kind__in=["on_site", "found"]).count() == 0
    for scheme in ("light", "dark"):
        phone.emulate_media(color_scheme=scheme)
        assert serious_problems(phone) == []

    signal_returned = timezone.now()
    phone.context.set_offline(False)
    expect(phone.locator("#live")).to_contain_text("T61, lightning, 1 photo")
    expect(phone.locator("#unsent-count")).to_be_hidden()
    expect(phone.locator(".hazard")).to_contain_text("A conductor may be down")
    sent = order.steps.exclude(key="")
    assert [(s.kind, s.at < signal_returned < s.received_at) for s in sent] == [
        ("on_site", True),
        ("found", True),
    ]
    assert Finding.objects.get().note == "Flashed string"
    for path in (order.get_absolute_url(), f"/dispatch/faults/{order.event_id}/"):
        assert "1 of 5 towers checked" in dispatcher_client.get(path).text
    assert serious_problems(phone) == []


def test_the_phones_odds_are_the_servers(phone):
    phone.context.set_offline(True)
    press(phone, "Nothing at T42")
    press(phone, "Nothing at T41")
    expect(phone.locator("#checked-count")).to_have_text("2")
    on_the_phone = phone.locator(".chance").all_text_contents()

    phone.context.set_offline(False)
    expect(phone.locator("#unsent-count")).to_be_hidden()

    by_the_server = re.findall(r'class="chance">([^<]*)', phone.request.get(phone.url).text())
    assert on_the_phone == by_the_server


def test_a_report_whose_answer_was_lost_goes_once(phone, order):
    # The server takes it, and the answer is a hotel's login page.
    phone.evaluate("""() => {
        const real = fetch;
        window.fetch = (...request) => real(...request).then(() => new Response("<h1>Wi-Fi</h1>"));
    }""")
    phone.get_by_label("Tower or span").select_option(label="Tower T43")
    fill_report(phone)
    press(phone, "Send the report")
    expect(phone.locator("#no-signal")).to_be_visible()
    assert Finding.objects.count() == 1

    phone.reload()

    expect(phone.locator("#live")).to_contain_text("T43, lightning, 1 photo")
    phone.wait_for_function("kept.all('outbox').then((items) => !items.length)")
    assert order.steps.filter(kind="found").count() == 1


def test_a_refused_report_goes_back_into_the_form_with_its_photos(phone):
    phone.get_by_text("It is not in the list").click()
    phone.get_by_label("Tower", exact=True).fill("T999")
    fill_report(phone)
    press(phone, "Send the report")
    expect(phone.locator("#outbox")).to_contain_text("has no tower T999")
    phone.reload()

    press(phone, "Correct it")
    expect(phone.locator("#outbox")).to_be_hidden()
    phone.get_by_label("Tower", exact=True).fill("T99")
    press(phone, "Send the report")

    expect(phone.locator("#live")).to_contain_text("T99, lightning, 1 photo")
    assert Finding.objects.get().note == "Flashed string"


def test_a_draft_outlives_a_reload_and_a_move(phone, order):
    phone.get_by_label("Tower or span").select_option(label="Tower T43")
    expect(phone.locator("#kept")).to_be_visible()
    phone.evaluate(KEPT)
    phone.reload()

    revise(order.event, 70.2)
    phone.evaluate("dispatchEvent(new Event('online'))")

    expect(phone.get_by_role("button", name="We have the new location")).to_be_visible()
    expect(phone.get_by_label("Tower or span")).to_contain_text("Tower T71")
    expect(phone.get_by_label("Tower or span")).to_have_value('["S1","T43",""]')


@pytest.mark.parametrize("ending", ["revoked", "expired, with no signal"])
def test_a_dead_link_clears_the_phone_and_says_what_never_went(phone, order, ending):
    phone.context.set_offline(True)
    phone.get_by_label("Note", exact=True).fill("Half a note")
    press(phone, "We are on site")
    expect(phone.locator("#unsent-count")).to_be_visible()

    if ending == "revoked":
        links.revoke(order, by=None)
        phone.context.set_offline(False)
    else:
        phone.clock.set_fixed_time(Link.objects.get().expires_at + timedelta(minutes=1))
        phone.reload()

    expect(phone.locator("#gone[data-cleared]")).to_contain_text("tell the control room: on site")
    assert phone.evaluate(KEPT) == []
    assert "Alder" not in phone.content()


def test_a_login_keeps_its_orders_until_it_logs_out(open_page, log_in, crew, browser_problems):
    make_order(make_event(make_line()), make_crew(members=[crew]))
    log_in(phone := open_page(), crew)
    phone.goto("/crew/")
    phone.get_by_role("link", name="Alder - Birch").click()
    expect(phone.locator("#kept")).to_be_visible()

    phone.context.set_offline(True)
    phone.get_by_role("link", name="My orders").click()
    expect(phone.locator("#no-signal")).to_be_visible()
    phone.context.set_offline(False)
    expect(phone.locator("#no-signal")).to_be_hidden()
    press(phone, "Log out")
    phone.wait_for_url("**/login/**")

    phone.add_script_tag(url="/static/faultspan/crew/kept.js")
    assert phone.evaluate("kept.all('pages')") == []
    browser_problems[:] = [each for each in browser_problems if not EXPECTED.search(each)]


@pytest.mark.parametrize("lacks", ["HTTPS", "storage"])
def test_a_browser_that_cannot_keep_the_page_still_sends(open_page, link, lacks):
    scripts = {
        "HTTPS": "delete Navigator.prototype.serviceWorker; delete Navigator.prototype.locks",
        "storage": "IDBFactory.prototype.open = () => { throw new Error('The disk is full') }",
    }
    (phone := open_page()).add_init_script(scripts[lacks])
    phone.goto(link)

    press(phone, "We are on site")

    expect(phone.locator(".badge")).to_have_text("On site")
    expect(phone.locator("#not-kept")).to_be_visible()
