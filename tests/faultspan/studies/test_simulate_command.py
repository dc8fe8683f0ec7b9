import socket

import pytest

from faultspan.offline import locate_files
from ingest.assets.line_file import dump_line
from ingest.records.c37118.server import StreamServer
from locators.line import Terminal
from locators.locate import locate
from tests.locators.methods.papers import EXAMPLES, LOPES
from tests.locators.study import lines

LINE = EXAMPLES / "lopes-300km.yaml"


@pytest.mark.parametrize("line", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_its_files_are_located_where_the_fault_was_put(faultspan, tmp_path, line):
    options = ["--km", 77, "--type", "bcg", "--ohms", 4, "--reclose", "held"]
    assert faultspan("simulate", line, *options, "--out", tmp_path)[0] == 0
    result = locate_files(line, tmp_path.glob("*.cfg"))
    assert (result.fault_type, result.reclose, result.warnings) == ("BCG", "held", ())
    assert result.distances_km["S"] == pytest.approx(77, abs=0.05)
    assert result.fault_resistance_ohm == pytest.approx(4, abs=0.1)


def test_its_wave_records_place_the_fault_by_themselves(faultspan, tmp_path):
    assert faultspan("simulate", LINE, "--km", 77, "--waves", "--out", tmp_path)[0] == 0
    both, alone = (locate_files(LINE, tmp_path.glob(files)) for files in ("*.cfg", "*-TW.cfg"))
    assert [(a.kind, a.used) for a in both.evidence] == [("phasors", True), ("waves", True)]
    assert (both.warnings, alone.distances_km["S"]) == ((), pytest.approx(77, abs=0.05))


def test_a_terminals_name_cannot_lead_out_of_the_folder(faultspan, tmp_path):
    section = lines.overhead("S1", "../up", "R", 50)
    line = lines.line_of(section, terminals=(Terminal("../up"), lines.R))
    (tmp_path / "line.yaml").write_text(dump_line(line))
    faultspan("simulate", tmp_path / "line.yaml", "--km", 5, "--out", tmp_path / "out")
    assert len(list((tmp_path / "out").glob("*.cfg"))) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--km", 301], "only 300 km long"),
        (["--km", "nan"], "Invalid value"),
        (["--km", 5, "--type", "AN"], "choose from AG"),
        (["--km", 5, "--section", "S9"], "choose from S1"),
        (["--km", 5, "--out", LINE], "cannot be written"),
    ],
)
def test_it_says_what_is_wrong(faultspan, options, cause):
    code, printed = faultspan("simulate", LINE, *options)
    assert code == 2
    assert cause in printed


def test_it_serves_frames_that_locate_the_fault(faultspan, monkeypatch):
    served = {}

    class OneConnection(StreamServer):
        def __init__(self, records, port):
            super().__init__(records, port)
            served.update({record.station: record for record in records})

        def wait(self):
            socket.create_connection(("127.0.0.1", self.port)).close()

    monkeypatch.setattr("faultspan.cli.simulate.StreamServer", OneConnection)
    code, printed = faultspan("simulate", LINE, "--km", 120, "--stream", 0)
    assert (code, "127.0.0.1:" in printed) == (0, True)
    assert locate(LOPES, served).distances_km["S"] == pytest.approx(120, abs=0.5)


def test_a_port_in_use_is_bad_input(faultspan):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, printed = faultspan("simulate", LINE, "--km", 1, "--stream", taken.getsockname()[1])
    assert (code, "stream" in printed) == (2, True)
