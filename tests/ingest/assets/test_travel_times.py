from dataclasses import replace

import pytest

from ingest.assets.carry_over import carry_over
from ingest.assets.line_file import line_from_dict, line_to_dict
from ingest.errors import InputError


def line_with(**keys):
    section = {"from": "A", "to": "B", "length_km": 120.4, "z1_ohm": [6, 59], "z0_ohm": [40, 158]}
    terminals = [{"name": "A", "wave_delay_us": 0.4}, {"name": "B"}]
    plain = {"name": "A - B", "nominal_kv": 230, "frequency_hz": 60, "terminals": terminals}
    return line_from_dict(plain | {"sections": [section | keys]})


def test_a_travel_time_and_a_delay_survive_writing():
    line = line_from_dict(line_to_dict(line_with(travel_time_us=407.6)))
    assert line.sections[0].travel_time_us == 407.6
    assert [terminal.wave_delay_us for terminal in line.terminals] == [0.4, None]


def test_a_travel_time_in_milliseconds_is_refused():
    with pytest.raises(InputError, match=r"travel_time_us.*365\.1 to 2008 µs"):
        line_with(travel_time_us=0.4076)


@pytest.mark.parametrize(("length_km", "kept_us"), [(120.0, 407.6), (135.0, None)])
def test_a_register_keeps_the_travel_time_unless_the_length_changed(length_km, kept_us):
    old = line_with(travel_time_us=407.6)
    new = replace(old, sections=line_with(length_km=length_km).sections)
    assert carry_over(old, new, towers_only=False).sections[0].travel_time_us == kept_us
