from dataclasses import replace

import pytest
import yaml

from ingest.assets.line_file import line_to_dict
from ingest.records.comtrade import write_comtrade
from locators.line import Recorder, Tower
from locators.study import Fault, simulate_records
from tests.locators.study.lines import PLAIN

LINE = replace(
    PLAIN,
    terminals=tuple(replace(t, recorders=(Recorder(t.name, "R1"),)) for t in PLAIN.terminals),
    towers=tuple(Tower(f"T{k}", "S1", 50 + k / 112, 8.0) for k in range(101)),
)


@pytest.fixture
def write_event(tmp_path):
    """Write line.yaml, and S and R's records of a fault; return the folder."""

    def write(fault=Fault("BG", 41.3, resistance_ohm=2)):  # noqa: B008
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(line_to_dict(LINE)))
        for name, record in simulate_records(LINE, fault).items():
            for suffix, data in write_comtrade(record).items():
                (tmp_path / f"{name}{suffix}").write_bytes(data)
        return tmp_path

    return write
