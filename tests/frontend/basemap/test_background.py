"""Every tile here comes from a file that the test writes, or from a server that it starts."""

import sqlite3
from contextlib import closing
from io import BytesIO

import pytest
from django.urls import reverse
from PIL import Image
from playwright.sync_api import expect
from pmtiles.tile import Compression, TileType, zxy_to_tileid
from pmtiles.writer import write

from faultspan.basemap.models import Background

CREDIT = '<a href="//x">&copy; Test survey</a>'


def picture(colour):
    Image.new("RGB", (256, 256), colour).save(written := BytesIO(), "PNG")
    return written.getvalue()


#: The world's north-east quarter, which holds the test line, and the south-east.
TILES = {(1, 1, 0): picture("green"), (1, 1, 1): picture("blue")}


def write_mbtiles(path, tiles=TILES):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("INSERT INTO metadata VALUES ('attribution', ?)", [CREDIT])
        rows = [(z, x, 2**z - 1 - y, tile) for (z, x, y), tile in tiles.items()]
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", rows)
    return path


def write_pmtiles(path, tiles=TILES):
    with write(path) as writer:
        for place in sorted(tiles, key=lambda place: zxy_to_tileid(*place)):
            writer.write_tile(zxy_to_tileid(*place), tiles[place])
        header = {"tile_type": TileType.PNG, "tile_compression": Compression.NONE}
        writer.finalize(header, {"attribution": CREDIT})
    return path


def choose(client, kind, **fields):
    response = client.post(reverse("basemap:choose"), {"kind": kind, **fields})
    return response.context["form"].errors.as_text() if response.context else ""


def image_sources(page):
    policy = dict(part.split(" ", 1) for part in page["Content-Security-Policy"].split("; "))
    return set(policy["img-src"].split()) - {"'self'", "data:", "blob:"}


@pytest.mark.parametrize("write_file", [write_mbtiles, write_pmtiles])
def test_a_files_tiles_are_served_the_right_way_up(administrator_client, tmp_path, write_file):
    def tile(*place):
        return administrator_client.get(reverse("basemap:tile", args=place))

    path = write_file(tmp_path / "map #1?.tiles")
    assert choose(administrator_client, "file", path=path) == ""

    assert (tile(1, 1, 0).content, tile(1, 1, 0)["Content-Type"]) == (TILES[1, 1, 0], "image/png")
    assert {tile(*place).status_code for place in ((1, 0, 0), (1, 2, 0), (99, 0, 0))} == {204}
    assert (Background.current().attribution, Background.current().max_zoom) == ("© Test survey", 1)
    path.unlink()
    assert tile(1, 1, 0).status_code == 503


def test_what_cannot_be_drawn_is_refused_with_the_cause(administrator_client, tmp_path):
    vector = {(0, 0, 0): b"\x1f\x8b vector"}
    (text := tmp_path / "notes.txt").write_text("no map")
    (cut := tmp_path / "cut").write_bytes(write_pmtiles(tmp_path / "whole").read_bytes()[:140])
    for path, cause in [
        ("maps/region.mbtiles", "whole path"),
        (tmp_path, "no file"),
        (text, "neither"),
        (cut, "cut short"),
        (write_mbtiles(tmp_path / "empty", {}), "no tiles"),
        (write_mbtiles(tmp_path / "a", vector), "Vector tiles"),
        (write_pmtiles(tmp_path / "b", vector), "Vector tiles"),
    ]:
        assert cause in choose(administrator_client, "file", path=path), path
    for url, cause in [
        ("https://tiles.invalid/{z}/{x}.png", "lacks {y}"),
        ("https://{s}.tiles.invalid/{z}/{x}/{y}.png", "plain host"),
        ("https://tiles.invalid;x/{z}/{x}/{y}.png", "plain host"),
    ]:
        assert cause in choose(administrator_client, "xyz", url=url)
    assert not Background.objects.exists()


def test_a_page_may_load_from_the_chosen_server_and_by_default_from_none(administrator_client):
    page = administrator_client.get("/")
    assert (image_sources(page), "map-tiles" in page.text) == (set(), False)

    choose(administrator_client, "osm")

    page = administrator_client.get("/")
    assert image_sources(page) == {"https://tile.openstreetmap.org"}
    assert 'openstreetmap.org/copyright" rel="noreferrer">© OpenStreetMap contributors' in page.text


@pytest.mark.browser
def test_an_administrator_picks_a_file_and_then_a_server(
    page, log_in, administrator, line, tmp_path, receiver
):
    def expect_tiles():
        page.get_by_role("button", name="Save").click()
        expect(page.locator(".map-tiles img:visible").first).to_have_js_property(
            "naturalWidth", 256
        )

    log_in(page, administrator)
    page.goto(reverse("basemap:choose"))
    page.get_by_label("A file on this server").check()
    page.get_by_label("Path of the file").fill(str(write_pmtiles(tmp_path / "map.pmtiles")))
    expect_tiles()
    expect(page.get_by_text("© Test survey")).to_be_visible()

    receiver.reply = picture("red")
    page.route(f"{receiver.url}/**", lambda route: route.continue_())
    page.get_by_label("Another tile server").check()
    page.get_by_label("Address of the tiles").fill(receiver.url + "/{z}/{x}/{y}.png")
    with page.expect_response(f"{receiver.url}/**"):
        expect_tiles()

    expect(page.get_by_text("© Test survey")).to_be_hidden()
    assert receiver.received[0].headers["referer"] == page.url.removesuffix("background/")
