"""A recorder with many circuits is one item, and its end is suggested only on evidence."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from faultspan.events.models import Record
from faultspan.events.placing import inbox
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.services import save_line
from locators.line import Terminal
from locators.record import PHASE_ROLES
from tests import factories
from tests.frontend.axe import serious_problems

BAY = "230 kV switchyard breaker-and-a-half diameter 4 line bay {}"


@pytest.fixture
def send(line, run_jobs):
    """Send one end's record under other names, with the currents of further bays if wanted."""

    def send(end="ALDER", *, bays=0, minutes=0, **names):
        start = factories.START + timedelta(minutes=minutes)
        record = factories.fault_records(line.to_physics(), start=start, seed=minutes)[end]
        if bays:
            channels = [record.channel(role) for role in PHASE_ROLES]
            currents = (
                replace(c, name=f"{BAY.format(n)} {c.name}", values=c.values / n)
                for n in range(1, bays + 1)
                for c in channels[3:]
            )
            names |= {"analog": (*channels[:3], *currents), "roles": {}}
        accept_files(factories.comtrade_files(record, f"{end}{minutes}", **names).items())
        run_jobs()
        return Record.objects.last()

    return send


def piles(client, view="index"):
    return list(client.get(reverse(f"inbox:{view}")).context["page"])


def suggested(client, record):
    found = client.get(reverse("inbox:record", args=[record.pk])).context["suggestions"]
    return {f"{each.terminal.name}, {each.terminal.line.name}": each.evidence for each in found}


def other_line(name, start, end, **changes):
    line = factories.physics_line()
    sections = (replace(line.sections[0], from_node=start, to_node=end),)
    ends = (Terminal(start), Terminal(end))
    return save_line(replace(line, name=name, terminals=ends, sections=sections, **changes), None)


def test_a_pile_is_settled_together_but_not_what_joined_it_unseen(engineer_client, send, run_jobs):
    send(bays=4, station="NEW")
    send(minutes=5, station="OTHER")
    other, pile = piles(engineer_client)
    assert (other.count, pile.count) == (1, 4)
    late = send(minutes=10, station="NEW")

    engineer_client.post(
        reverse("inbox:act"), {"action": "dismiss", "records_like": pile.newest.pk}
    )

    assert list(inbox.records()) == [late, other.newest]
    (gone,) = piles(engineer_client, "dismissed")
    retry = {"action": "retry", "records_like": gone.newest.pk, "dismissed": True}
    engineer_client.post(reverse("inbox:act"), retry)
    run_jobs()
    assert [pile.count for pile in piles(engineer_client)] == [5, 1]


def test_a_device_named_after_the_far_end_does_not_suggest_that_end(engineer_client, send):
    assert suggested(engineer_client, send(station="SUB 7", device="BIRCH 21P")) == {}
    assert suggested(engineer_client, send(minutes=5, station="ALDER-BIRCH")) == {}
    assert suggested(engineer_client, send(minutes=10, station="NORTH ALDER")) == {}


def test_the_station_gives_the_end_and_the_device_and_voltage_the_line(engineer_client, send):
    other_line("Alder - Cedar", "ALDER", "CEDAR")
    other_line("Low", "ALDER", "BIRCH", nominal_kv=115)
    record = send(station="Alder 230kV", device="BIRCH 21P")
    assert suggested(engineer_client, record) == {
        "ALDER, Alder - Birch": [
            "The file's station is “Alder 230kV”.",
            "“BIRCH 21P” names the far end, BIRCH.",
        ]
    }


def test_the_other_ends_load_gives_the_end_unless_the_station_contradicts_it(engineer_client, send):
    send("ALDER")
    (evidence,) = suggested(engineer_client, send("BIRCH", station="X"))["BIRCH, Alder - Birch"]
    assert "A record from ALDER at the same time shows" in evidence
    assert "entering" in evidence
    assert "leaving" in evidence
    assert suggested(engineer_client, send("BIRCH", station="Alder Sub")) == {}


def test_a_recorders_file_is_worked_through_in_a_browser(page, log_in, engineer, send, run_jobs):
    other_line("Çedar - Elm", "ÇEDAR", "ELM")
    send(minutes=5, station="OTHER")
    log_in(page, engineer)
    page.clock.install()
    page.goto(reverse("inbox:index"))
    page.get_by_label("Tick ALDER5").check()

    send(bays=4, station="Alder Sub")
    page.clock.run_for(6000)
    page.get_by_text("4 records").click()
    expect(page.get_by_label("Tick ALDER5")).to_be_checked()
    expect(page.locator(".sidebar-count")).to_have_text("5")

    page.get_by_role("link", name="line bay 1").click()
    page.get_by_label("Find a substation or a line").fill("elm ced")
    expect(page.locator("#id_terminal option")).to_have_count(2)
    page.get_by_role("button", name="Choose it").click()
    expect(page.locator("#id_terminal :checked")).to_have_text("ALDER, on Alder - Birch")
    expect(page.locator(".channel-name:visible").first).to_have_text(f"{BAY.format(1)} IA")
    assert serious_problems(page) == []
    page.get_by_role("button", name="Assign and locate").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Alder - Birch")
    run_jobs()

    page.goto(reverse("inbox:index"))
    page.get_by_label("and 2 like it").check()
    page.get_by_role("button", name="Dismiss").click()
    expect(page.locator("tbody tr")).to_have_count(1)
