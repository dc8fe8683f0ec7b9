import pytest
from playwright.sync_api import expect

from faultspan.grid.models import Line
from tests.factories import make_event
from tests.faultspan.learning.faults import report

HOSTILE = '<img src=x onerror="alert(1)">'
END = "<b>ELM</b>%{x}"
TOWERS = "structure,latitude,longitude\nT1,46,7\nT2,46,7.25\nT3,46.02,7.51"


def fill(part, values):
    for label, value in values.items():
        part.get_by_label(label, exact=True).first.fill(value)


@pytest.mark.browser
def test_an_engineer_creates_a_line_from_nothing(page, log_in, engineer):
    log_in(page, engineer)
    page.goto("/lines/")
    page.get_by_role("link", name="New line").click()
    fill(page, {"Line name": HOSTILE, "Voltage, kV": "138", "Frequency, Hz": "50"})
    first, second = (page.get_by_role("group", name=f"Terminal {n}") for n in (1, 2))
    fill(first, {"Terminal name": END, "Station in its files": "ELM 138"})
    fill(second, {"Terminal name": "OAK"})
    page.get_by_role("button", name="Add a tap").click()
    expect(page.get_by_label("At node")).to_be_focused()
    page.get_by_role("button", name="Remove this tap").click()
    expect(page.get_by_label("At node")).to_have_count(0)
    page.get_by_label("Paste a tower list").fill(TOWERS)
    fill(page, {"Length, km": "40", "R1": "0.1", "X1": "-0.4", "R0": "0.3", "X0": "1.2"})
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("X must be above 0")).to_be_visible()
    expect(page.get_by_label("R1", exact=True)).to_be_focused()
    fill(page, {"X1": "0.4"})
    page.keyboard.press("Enter")

    expect(page.get_by_role("heading", level=1)).to_have_text(HOSTILE)
    expect(page.get_by_role("group", name="One-line diagram")).to_contain_text(END)
    expect(page.locator(".map-pin[data-kind=terminal]").first).to_contain_text(END)
    line = Line.objects.get()
    assert (line.length_km, line.tower_count, line.terminals.count()) == (40, 3, 2)
    assert line.to_physics().terminals[0].recorders[0].station == "ELM 138"

    page.get_by_role("link", name="Towers", exact=True).click()
    page.get_by_role("link", name="Edit T2").click()
    page.get_by_label("Access notes").fill(HOSTILE)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("cell", name=HOSTILE)).to_be_visible()
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("cell", name=HOSTILE)).to_be_visible()

    report(make_event(Line.objects.get(), 20), structure="T2")
    page.get_by_role("link", name="Faults", exact=True).last.click()
    expect(page.locator("#causes")).to_contain_text(f"km from {END}")
    expect(page.locator("main img")).to_have_count(0)
