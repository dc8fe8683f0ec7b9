import pytest
from playwright.sync_api import expect

from tests.frontend.shell.pages import HOSTILE

pytestmark = [pytest.mark.browser, pytest.mark.urls("tests.frontend.shell.pages")]


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, right, down=0):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + right, start[1] + down, steps=4)
    # A pause, or the map would glide on.
    page.wait_for_timeout(300)
    page.mouse.up()


def test_figures_show_text_as_typed_and_zoom_together(page):
    page.goto("/page/")
    expect(page.locator("[data-drawn]")).to_have_count(3)
    expect(page.locator("#first .legendtext")).to_have_text(HOSTILE)
    expect(page.locator(".map-pin[data-kind=fault]")).to_have_text(HOSTILE)
    expect(page.locator("main a")).to_have_count(0)

    drag(page, centre(page.locator("#first")), 200)
    page.wait_for_function(
        "() => document.querySelector('#second .js-plotly-plot').layout.xaxis.range[0] > 4"
    )


@pytest.mark.parametrize("renderer", ["svg", "webgl"])
def test_a_map_keeps_its_view_when_a_layer_arrives(open_page, renderer):
    page = open_page(webgl=renderer == "webgl")
    page.goto("/page/")
    expect(page.locator("#map")).to_have_attribute("data-drawn", renderer)
    page.get_by_text("Update").scroll_into_view_if_needed()
    pin = page.locator(".map-pin[data-kind=fault]")
    x, y = centre(pin)
    assert (x, y) == pytest.approx(centre(page.locator("#map")), abs=80)

    drag(page, (x, y + 100), -120, -40)
    page.get_by_text("Update").click()
    expect(page.locator(".map-pin[data-kind=crew][data-side]")).to_be_visible()
    assert centre(pin) == pytest.approx((x - 120, y - 40), abs=3)

    scale = page.locator(".map-scale").inner_text()
    page.get_by_label("Show everything").click()
    expect(page.locator(".map-scale")).not_to_have_text(scale)
    expect(page.locator(".map-pin[data-kind=terminal]:visible")).to_have_text(["ALDER", "BIRCH"])


def test_tiles_come_from_the_server_that_is_set(webgl_page, live_server, settings):
    settings.TILE_URL = live_server.url + "/tiles/{z}/{x}/{y}.png"
    settings.TILE_ATTRIBUTION = "Test tiles"
    with webgl_page.expect_response("**/tiles/**") as tile:
        webgl_page.goto("/page/")
    assert tile.value.ok
    expect(webgl_page.get_by_text("Test tiles")).to_be_visible()


def test_a_page_says_when_the_server_stops_answering(page, browser_problems):
    page.goto("/page/")
    page.route("**/layer/", lambda route: route.abort(), times=1)
    page.get_by_text("Update").click()
    expect(page.get_by_text("The server did not answer")).to_be_visible()
    page.get_by_text("Update").click()
    expect(page.get_by_text("The server did not answer")).to_be_hidden()
    browser_problems.clear()
