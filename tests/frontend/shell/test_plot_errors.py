"""A page that updates itself takes plots away while Plotly is still at work on them."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.factories import make_event

#: Replaces a figure, each time a little later in its drawing or resizing.
CHURN = """async () => {
    const settle = () => document.dispatchEvent(new Event("htmx:afterSettle"));
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const source = new DOMParser().parseFromString(await (await fetch("")).text(), "text/html");
    const replace = () => {
        document.getElementById("causes").replaceWith(source.getElementById("causes").cloneNode(true));
        settle();
    };
    for (let steps = 0; steps < 8; steps++) {
        replace();
        for (let step = 0; step < steps; step++) await null;
    }
    for (const ms of [0, 60, 120]) {
        await pause(50);
        document.getElementById("causes").style.width = `${400 + ms}px`;
        await pause(ms);
        replace();
    }
    await pause(200);
}"""


@pytest.fixture
def faults_page(page, log_in, viewer, line):
    make_event(line)
    log_in(page, viewer)
    page.goto(reverse("learning:faults", args=[line.pk]))
    expect(page.locator("#causes")).to_have_attribute("data-drawn", "svg")
    return page


def test_a_plot_can_be_replaced_at_any_moment_and_errors_do_not_pass_unseen(
    faults_page, browser_problems
):
    faults_page.evaluate(CHURN)
    expect(faults_page.locator("#causes")).to_have_attribute("data-drawn", "svg")
    assert browser_problems == []

    with faults_page.expect_event("pageerror"):
        faults_page.evaluate("() => { console.error('said'); Promise.reject(Error('dropped')); }")
    faults_page.evaluate("0")
    assert [problem.split(" (")[0] for problem in browser_problems] == [
        "console: said",
        "script: dropped",
    ]
    browser_problems.clear()
