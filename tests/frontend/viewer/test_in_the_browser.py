import pytest
from playwright.sync_api import expect

from faultspan.events.models import Record
from tests.frontend.axe import serious_problems
from tests.ingest.records.samples import waveforms

pytestmark = pytest.mark.browser


def drag(page, grip, pixels):
    box = grip.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + min(box["height"] / 2, 100)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=3)
    page.mouse.up()


def value(page, name):
    return float(page.locator(f"[name={name}]").input_value())


def test_an_engineer_reads_a_fault_and_locates_it_from_another_window(
    page, log_in, engineer, record
):
    log_in(page, engineer)
    page.goto(f"/events/{record.event_id}/")
    page.get_by_role("link", name="Open in the viewer").first.click()
    expect(page.locator("#plot[data-drawn], #locus[data-drawn]")).to_have_count(2)
    expect(page.locator("#phasors-2[data-drawn]")).to_be_visible()
    assert serious_problems(page) == []

    page.get_by_text("Sequence", exact=True).click()
    expect(page.locator("#values").get_by_role("rowheader", name="I2")).to_have_count(2)
    before = page.locator("#values caption").inner_text()
    drag(page, page.get_by_role("slider", name="Cursor 1"), 30)
    expect(page.locator("#values caption")).not_to_have_text(before)
    was_ms = value(page, "cursor_2_ms")
    page.get_by_role("slider", name="Cursor 2").press("PageUp")
    assert value(page, "cursor_2_ms") > was_ms

    was_ms = value(page, "window_from_ms"), value(page, "window_to_ms")
    drag(page, page.locator(".marker-grip"), -10)
    drag(page, page.locator("i[data-moves=window_to_ms]"), -20)
    moved_ms = value(page, "window_from_ms"), value(page, "window_to_ms")
    assert was_ms[1] - moved_ms[1] > was_ms[0] - moved_ms[0] > 0
    page.get_by_role("button", name="Locate again").click()
    expect(page.locator("#answer")).to_contain_text("Revision 2")
    expect(page.locator("#answer")).to_contain_text("B to ground, 41.")
    expect(page.get_by_label("Sequence")).to_be_checked()
    lengths_ms = [1000 * (r.window_s[1] - r.window_s[0]) for r in Record.objects.all()]
    assert lengths_ms == pytest.approx([moved_ms[1] - moved_ms[0]] * 2)


def test_a_record_in_the_inbox_is_zoomed_and_exported(page, log_in, engineer, unplaced):
    record = unplaced(waveforms(count=20_000, rate_hz=20e3))
    log_in(page, engineer)
    page.goto(f"/inbox/records/{record.pk}/")
    page.get_by_role("link", name="Open in the viewer").click()
    expect(page.locator("#plot[data-drawn]")).to_be_visible()

    page.get_by_role("button", name="All", exact=True).click()
    assert value(page, "to_ms") == pytest.approx(1000, abs=0.1)
    page.get_by_label("Find a channel").fill("vb")
    expect(page.get_by_role("checkbox")).to_have_count(1)
    page.get_by_role("checkbox", name="VB").uncheck()
    drag(page, page.locator("#plot .nsewdrag").first, 25)
    page.wait_for_function("() => plot.data.length == 6 && plot.data[0].x[0] > 400")
    assert page.evaluate("() => plot.data[0].x[1] - plot.data[0].x[0]") == pytest.approx(0.05)

    with page.expect_download() as picture:
        page.get_by_role("button", name="Picture").click()
    assert picture.value.path().read_bytes().startswith(b"\x89PNG")
    with page.expect_download() as data:
        page.get_by_role("button", name="Data").click()
    lines = data.value.path().read_text("utf-8-sig").splitlines()
    assert lines[0].startswith("ALDER time (ms),ALDER VA (V),ALDER VC (V)")
    assert len(lines) == pytest.approx(20 * (value(page, "to_ms") - value(page, "from_ms")), abs=3)
