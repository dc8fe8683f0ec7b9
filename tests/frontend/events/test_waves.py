import json
import re
from datetime import timedelta

import pytest

from faultspan.events.models import Event
from faultspan.events.receiving.intake import accept_files
from locators.study import Fault, WaveRecording, simulate_waves
from tests import factories

INCEPTION = factories.START + timedelta(seconds=0.1)


def send_waves(line, fault=None, **recording):
    fault = fault or Fault("BG", 41.3, resistance_ohm=5)
    records = simulate_waves(line.to_physics(), fault, WaveRecording(INCEPTION, **recording))
    for name, record in records.items():
        accept_files(factories.comtrade_files(record, f"{name}-TW").items())


def curves(response, figure_id):
    """Return the figure's traces as lists by name."""
    script = re.search(rf'id="{figure_id}".*?json">(.*?)</script>', response.text, re.S)[1]
    found = {}
    for trace in json.loads(script)["data"]:
        found.setdefault(trace["name"], []).append(trace)
    return found


@pytest.fixture
def drawn(client, engineer, run_jobs):
    def drawn():
        run_jobs()
        client.force_login(engineer)
        return client.get(f"/events/{Event.objects.get().pk}/waves/")

    return drawn


def test_the_fronts_share_one_axis_and_the_lattice_meets_their_echoes(line, drawn):
    send_waves(line)
    response = drawn()
    picks_us = [pick["x"][0] for pick in curves(response, "fronts")["Pick"]]
    assert picks_us == pytest.approx([41.3 / 0.2953, 58.7 / 0.2953], abs=0.3)
    lattice = curves(response, "lattice")
    corners_us = [x for name in list(lattice)[:2] for x in lattice[name][0]["x"] if x]
    for echo_us in lattice["Echo"][0]["x"][:3]:
        assert min(abs(echo_us - corner_us) for corner_us in corners_us) < 1


def test_a_record_whose_clock_is_far_out_is_drawn_by_its_front(line, drawn):
    send_waves(line, clock_offset_s={"BIRCH": 0.02})
    response = drawn()
    assert curves(response, "fronts")["Pick"][1]["x"][0] == pytest.approx(198.8, abs=1)
    assert response.text.count("not drawn by its clock") == 1


def test_a_wave_from_outside_is_drawn_from_where_it_came_in(line, drawn):
    send_waves(line, Fault("BG", bus="BIRCH"))
    assert curves(drawn(), "lattice")["Front"][0]["x"] == pytest.approx([338.6, 0], abs=1)


def test_records_with_no_front_are_drawn_without_a_lattice(line, drawn):
    send_waves(line, voltage_share=0)
    response = drawn()
    assert list(curves(response, "fronts")) == ["A", "B", "C"]
    assert ("No front" in response.text, 'id="lattice"' in response.text) == (True, False)
