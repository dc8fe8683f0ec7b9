from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from faultspan.events.models import Event, Record
from faultspan.events.receiving.intake import accept_files
from locators.record import PHASE_ROLES
from locators.study import Fault, simulate_waves
from tests import factories

CHANNELS = {role: f"CH{number}" for number, role in enumerate(PHASE_ROLES, start=1)}


@pytest.fixture
def stranger(line, run_jobs):
    """Send ALDER's record from a device that no line lists, with channels that say nothing."""

    def send(minutes=0, station="<b>NEW"):
        start = factories.START + timedelta(minutes=minutes)
        record = factories.fault_records(line.to_physics(), start=start, seed=minutes)["ALDER"]
        analog = tuple(
            replace(record.channel(role), name=name, phase="", unit="")
            for role, name in CHANNELS.items()
        )
        files = factories.comtrade_files(
            record, f"new{minutes}", station=station, analog=analog, roles={}
        )
        accept_files(files.items())
        run_jobs()
        return Record.objects.last()

    return send


def assign(client, record, line, terminal="ALDER", **data):
    data = {"terminal": line.terminals.get(name=terminal).pk, **CHANNELS, **data}
    return client.post(reverse("inbox:record", args=[record.pk]), data, follow=True)


def test_the_page_shows_the_cause_and_the_channels_as_text(engineer_client, stranger):
    text = engineer_client.get(reverse("inbox:record", args=[stranger().pk])).text
    assert "No line lists a recorder" in text
    assert "CH6" in text
    assert "<b>NEW" not in text


def test_one_choice_serves_the_devices_other_files(engineer_client, stranger, line, run_jobs):
    first, _ = stranger(), stranger(minutes=30)
    assign(engineer_client, first, line, remember="on")
    run_jobs()
    distances = [event.location.result["distances_km"]["ALDER"] for event in Event.objects.all()]
    assert distances == pytest.approx([41.3, 41.3], abs=1)


def test_the_next_device_that_waits_is_offered(engineer_client, stranger, line):
    first, other = stranger(), stranger(minutes=30, station="OTHER")
    assert reverse("inbox:record", args=[other.pk]) in assign(engineer_client, first, line).text


def test_a_wrong_choice_can_be_corrected(engineer_client, stranger, line, run_jobs):
    record = stranger()
    assign(engineer_client, record, line, "BIRCH", remember="on")
    form = engineer_client.get(reverse("inbox:record", args=[record.pk])).context["form"]
    assert {role: form[role].value() for role in CHANNELS} == CHANNELS
    assign(engineer_client, record, line, "ALDER", remember="on")
    record.refresh_from_db()
    assert record.terminal.name == "ALDER"


def test_a_channel_cannot_serve_twice(engineer_client, stranger, line):
    assert "CH1 is chosen twice" in assign(engineer_client, stranger(), line, vb="CH1").text
    assert not Event.objects.exists()


def test_too_few_channels_are_refused(engineer_client, stranger, line):
    page = assign(engineer_client, stranger(), line, **dict.fromkeys(CHANNELS, ""))
    assert "No three-phase voltages or currents" in page.text


def test_the_preview_draws_the_choice_with_two_breakers_summed(engineer_client, stranger):
    url = reverse("inbox:preview", args=[stranger().pk])

    def drawn(**channels):
        return engineer_client.get(url, channels).context["figure"]["data"][0]["y"]

    summed = drawn(ia="CH4", ia_plus="CH5")
    assert summed == pytest.approx(drawn(ia="CH4") + drawn(ia="CH5"), abs=1e-3)


def test_remembering_a_wave_record_does_not_spoil_the_devices_ordinary_ones(
    engineer_client, line, run_jobs
):
    wave = simulate_waves(line.to_physics(), Fault("BG", 41.3))["ALDER"]
    accept_files(factories.comtrade_files(wave, "wave", station="NEW").items())
    run_jobs()
    shown = dict.fromkeys(CHANNELS, "") | {f"i{p.lower()}": f"I{p} TW" for p in "ABC"}
    assign(engineer_client, Record.objects.get(), line, remember="on", **shown)
    ordinary = factories.fault_records(line.to_physics())["ALDER"]
    accept_files(factories.comtrade_files(ordinary, "ordinary", station="NEW").items())
    run_jobs()
    assert [record.state for record in Record.objects.all()] == ["placed", "placed"]
