import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from faultspan.events import samples as stored
from faultspan.events.models import Record
from frontend.viewer import memory
from locators.record import AnalogChannel, StatusChannel
from tests.ingest.records.samples import PHASORS, frames, waveforms


@pytest.fixture
def get(engineer, client_for):
    client = client_for(engineer)

    def get(record, part="", **query):
        response = client.get(f"/viewer/{record.pk}/{part}", query)
        assert response.status_code == 200
        return response

    return get


def drawn(get, record, **query):
    traces = get(record, "plot/", **query).json()["data"]
    return {t["name"]: (np.array(t["x"], float), np.array(t["y"], float)) for t in traces}


def readings(get, record, **query):
    found = get(record, "readings/", **query).context["readings"]
    return {
        reading.trace.label: (reading.first, reading.second, reading.difference)
        for reading in found
    }


def test_both_ends_share_an_axis_whatever_their_clocks_say(get, record):
    alder, birch = get(record, "readings/").context["diagrams"]
    fitted = record.event.location.result["ends"]
    expected = [complex(*end["phasors"]["v"][0]) for end in fitted]
    apart_deg = birch.rows[0].angle_deg - alder.rows[0].angle_deg
    assert apart_deg == pytest.approx(np.angle(expected[1] / expected[0], deg=True), abs=0.3)


def test_by_their_own_clocks_the_ends_are_as_far_apart_as_they_say(get, record):
    wide = {"from_ms": -5000, "to_ms": 5000}
    aligned, by_clocks = (drawn(get, record, align=a, **wide) for a in ("fault", "clocks"))
    assert by_clocks["BIRCH IB"][0][0] - aligned["BIRCH IB"][0][0] == pytest.approx(700.3, abs=0.02)


def test_the_locus_reaches_the_line_at_the_fault(get, record, line):
    locus = get(record, "readings/").context["locus"]
    z1_ohm = line.to_physics().sections[0].z1_ohm_per_km * 41.3
    marked = {trace["name"]: trace for trace in locus.figure["data"]}["Located fault"]
    assert complex(marked["x"][0], marked["y"][0]) == pytest.approx(z1_ohm, rel=0.01)
    load_ohm, fault_ohm = locus.at_cursors_ohm
    assert fault_ohm.imag == pytest.approx(z1_ohm.imag, rel=0.1)
    assert abs(load_ohm) > 5 * abs(z1_ohm)


@pytest.mark.parametrize("made", [waveforms(count=400), frames(count=24)])
def test_rms_sequence_and_phasors_of_a_balanced_record(get, unplaced, made):
    record, at = unplaced(made), {"cursor_1_ms": 20, "cursor_2_ms": 24.3}
    near = pytest.approx(132.79, abs=0.2)
    assert float(readings(get, record, values="rms", **at)["ALDER VB"][1][:-3]) == near
    in_sequence = readings(get, record, values="sequence", **at)
    assert float(in_sequence["ALDER V1"][0][:-3]) == near
    assert float(in_sequence["ALDER I2"][0][:-2]) == pytest.approx(0, abs=0.5)
    (diagram,) = get(record, "readings/", **at).context["diagrams"]
    angles = {row.name: row.angle_deg for row in diagram.rows}
    assert (angles["VB"], angles["IA"]) == pytest.approx((-120, np.degrees(-0.3)), abs=0.2)


def test_the_cursors_give_values_and_their_difference(get, unplaced):
    found = readings(get, unplaced(waveforms()), cursor_1_ms=0, cursor_2_ms=75)
    assert found["ALDER VA"] == ("187.8 kV", "−187.8 kV", "−375.6 kV")
    assert found["ALDER 52A"] == ("1", "0", "−1")


def test_a_cursor_outside_the_record_reads_nothing(get, unplaced):
    found = readings(get, unplaced(waveforms()), values="rms", cursor_1_ms=-9, cursor_2_ms=1e9)
    assert set(found["ALDER VA"]) == set(found["ALDER 52A"]) == {"–"}


def test_a_long_record_keeps_its_peaks_and_a_zoom_brings_every_sample(get, unplaced, monkeypatch):
    made = waveforms(count=200_000, rate_hz=1e5)
    made.analog[3].values[123_456] = 9000
    record = unplaced(replace(made, status=(StatusChannel("Chatter", np.arange(200_000) % 4 < 2),)))
    whole = drawn(get, record, from_ms=0, to_ms=2000)
    assert max(len(x_ms) for x_ms, _ in whole.values()) < 3000
    assert whole["ALDER IA"][1].max() == pytest.approx(9000, rel=1e-4)

    monkeypatch.setattr(stored, "read_records", None)
    x_ms, amps = drawn(get, record, from_ms=1234, to_ms=1235)["ALDER IA"]
    assert np.diff(x_ms) == pytest.approx(0.01, abs=1e-4)
    assert x_ms[amps.argmax()] == pytest.approx(1234.56)


def test_memory_lets_go_of_the_oldest_record(record, monkeypatch):
    monkeypatch.setattr(memory, "BUDGET_BYTES", 1)
    monkeypatch.setattr(memory, "_kept", type(memory._kept)())
    for each in Record.objects.all():
        last = memory.samples_of(each)
    assert list(memory._kept.values()) == [last]


def test_any_channel_can_be_drawn_and_its_name_stays_text(get, unplaced):
    made = waveforms()
    odd = AnalogChannel("<b>=oil</b>", "degC", np.linspace(40, 60, 96))
    record = unplaced(replace(made, analog=(*made.analog, odd)))
    assert "<b>=oil" not in get(record).text + get(record, "readings/").text
    traces = drawn(get, record, picked=1, channel=f"{record.pk}a6")
    assert list(traces) == ["ALDER &lt;b&gt;=oil&lt;/b&gt;"]


def test_the_data_in_view_is_exported_sample_by_sample(get, unplaced):
    record = unplaced(waveforms(station="=ALDER"))
    channels = [f"{record.pk}a3", f"{record.pk}s0"]
    response = get(record, "data.csv", picked=1, channel=channels, from_ms=-1, to_ms=20)
    header, *rows = csv.reader(io.StringIO(b"".join(response).decode("utf-8-sig")))
    assert header == ["'=ALDER time (ms)", "'=ALDER IA (A)", "'=ALDER 52A"]
    assert len(rows) == 20
    assert list(map(float, rows[0])) == pytest.approx([0, 2**0.5 * PHASORS[3].real, 1], rel=1e-5)


@pytest.mark.parametrize(
    "query",
    [
        {"picked": 1},
        {"from_ms": "nan", "to_ms": "x", "cursor_1_ms": "inf", "loop": "XG", "revision": 99},
        {"from_ms": 1e9, "to_ms": 2e9, "values": "sequence", "panels": "apart"},
        {"from_ms": 5, "to_ms": 5.000000001, "values": "rms", "seen_from": 0},
    ],
)
def test_an_address_that_makes_no_sense_still_gives_a_page(get, record, query):
    for part in ("", "plot/", "readings/", "data.csv"):
        assert b"".join(get(record, part, **query))


def test_a_lost_file_costs_only_its_own_record(get, record):
    Record.objects.exclude(pk=record.pk).update(sources={"gone.cfg": "0" * 64})
    assert "cannot be shown: its file is not in storage" in get(record).text
    assert "ALDER IB" in drawn(get, record)


def test_the_inbox_is_for_engineers(unplaced, dispatcher, client_for):
    record = unplaced(waveforms())
    assert client_for(dispatcher).get(f"/viewer/{record.pk}/plot/").status_code == 403


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ((20, 21), "at least 8 ms"),
        ((20, ""), "Give both ends"),
        ((20, 9e3), "Keep the window inside"),
    ],
)
def test_a_window_that_cannot_be_used_is_refused(record, engineer, client_for, window, message):
    data = dict(zip(("window_from_ms", "window_to_ms"), window, strict=True))
    page = client_for(engineer).post(f"/viewer/{record.pk}/locate/", data, follow=True)
    assert message in page.text
    assert [each.window_s for each in Record.objects.all()] == [None, None]


def test_the_automatic_window_can_be_had_again(record, engineer, client_for):
    client, url = client_for(engineer), f"/viewer/{record.pk}/locate/"
    client.post(url, {"window_from_ms": 20, "window_to_ms": 45})
    assert all(each.window_s for each in Record.objects.all())
    client.post(url, {"window_from_ms": 20, "window_to_ms": 45, "automatic": 1})
    assert not any(each.window_s for each in Record.objects.all())


def test_a_records_own_page_draws_line_to_line_voltages_and_a_residual(
    unplaced, engineer, client_for
):
    record = unplaced(waveforms(["VAB", "VBC", "VCA", "IN"], PHASORS[:4]))
    page = client_for(engineer).get(f"/inbox/records/{record.pk}/")
    assert [trace["name"] for trace in page.context["figure"]["data"]] == [
        "VAB",
        "VBC",
        "VCA",
        "3I0",
    ]
    assert page.context["form"]["vca"].value() == "VCA"
