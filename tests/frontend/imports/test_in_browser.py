import re

import pytest
from playwright.sync_api import expect

from faultspan.grid.models import Line
from tests.ingest.assets import samples
from tests.ingest.assets.test_import_towers import PROJECTED

pytestmark = pytest.mark.browser


def drop(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("Files to import").set_input_files(file)


def test_a_newcomer_imports_a_line_and_then_its_surveyed_towers(page, log_in, engineer):
    log_in(page, engineer)
    page.goto("/imports/")
    drop(page, "line.yaml", samples.LINE_FILE.encode())
    page.get_by_role("button", name="Import 1 line").click()
    expect(page.get_by_text("Imported Alder - Birch.")).to_be_visible()

    page.goto(f"/imports/?line={Line.objects.get().pk}")
    rows = [(north, east, name) for name, north, east in samples.shuffled(PROJECTED)]
    drop(page, "survey.csv", samples.as_csv("Northing,Easting,Mark", rows))
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_disabled()
    page.get_by_label("Coordinate system").fill("UTM 32N")
    page.keyboard.press("Enter")
    expect(page.locator("#import-map[data-drawn]")).to_be_visible()
    page.get_by_text("Use another column").click()
    page.get_by_label("Structure", exact=True).select_option(label="Mark")
    ends = page.get_by_label("Which end is which")
    option = ends.get_by_text(re.compile("T1 (is )?at BIRCH"))
    ends.select_option(option.get_attribute("value"))
    expect(page.locator(".map-pin[data-kind=terminal]").first).to_contain_text("ALDER")
    page.get_by_role("button", name="Import 1 line").click()
    expect(page.get_by_text("Imported Alder - Birch.")).to_be_visible()

    towers = Line.objects.get().to_physics().towers
    assert [tower.structure for tower in towers] == [f"T{n}" for n in range(30, 0, -1)]


def test_a_tower_list_alone_makes_its_line(page, log_in, engineer):
    log_in(page, engineer)
    page.goto("/imports/")
    chosen = {"name": "towers.csv", "mimeType": "", "buffer": samples.towers_csv()}
    page.locator("input[type=file]").set_input_files(chosen)
    typed = {"at T1": "Elm", "at T30": "Fir", "Voltage": "115"}
    for label, text in (typed | {"R1": "0.7", "X1": "5", "R0": "3", "X0": "15"}).items():
        page.locator("#new-line").get_by_label(label).fill(text)
    page.get_by_label("Frequency").select_option("50 Hz")
    page.get_by_role("button", name="Check the line").click()
    page.get_by_role("button", name="Import 1 line").click()

    expect(page.get_by_role("heading", level=1)).to_have_text("Elm - Fir")
    assert Line.objects.get().tower_count == 30
