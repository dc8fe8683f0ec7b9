"""What PSS/E and CIM models say beyond impedances, and what only their user knows."""

import pytest

from ingest.assets.preview import preview_import
from locators.line import ShuntReactor, Tap
from tests.ingest.assets import samples

BUSES = ["ALDER", "BIRCH", "MILL TAP", "MILL", "CEDAR"]


def branch(i, j, x=0.075, bi=0, bj=0, circuit=1, version=33):
    ratings = "'', " + "0, " * 12 if version > 33 else "0, 0, 0, "
    metered = "1, " if version > 30 else ""
    values = f"{x / 7.5}, {x}, {x * 1.93}, {ratings}0, {bi}, 0, {bj}, 1, {metered}{x * 1070}"
    return f"{i}, {j}, '{circuit}', {values}"


def read(*branches, version=33, stored=None, seq=(), **answers):
    buses = [f"{n}, '{name}', 230" for n, name in enumerate(BUSES, 1)]
    blocks = [buses, ["4, '1', 1, 1, 1, 24, 7"], *[[]] * (1 if version == 30 else 2), branches]
    rows = [f"0, 100, {version}, 0, 1, 60", "", "", *(r for b in blocks for r in (*b, "0")), "Q"]
    files = {"case.raw": "\n".join(rows).encode()}
    files |= {"case.seq": "\n".join(["0", *seq, "0", "Q"]).encode()} if seq else {}
    return preview_import(files, {"missing_z0": "estimate"} | answers, stored)


def told(preview):
    return " | ".join(map(str, preview.problems))


@pytest.mark.parametrize("version", [30, 33, 35])
def test_a_negative_line_shunt_is_that_ends_reactor(version):
    preview = read(branch(2, 1, bi=-1.2, bj=0.3, version=version), version=version)
    (line,) = preview.lines
    assert [end.shunt_reactor for end in line.terminals] == [ShuntReactor(120), None]
    assert line.terminals[0].name == "BIRCH"
    assert "30 Mvar of shunt capacitance at ALDER is left out" in told(preview)


def test_a_reactor_reaches_a_stored_line_which_keeps_its_recorders():
    terminals = [{"name": "ALDER", "recorders": [{"station": "A1"}]}, {"name": "BIRCH"}]
    old = samples.plain_line(name="ALDER - BIRCH 1", terminals=terminals)
    alder = read(branch(1, 2, bi=-0.5), stored={old.name: old}).lines[0].terminals[0]
    assert (alder.shunt_reactor.mvar, alder.recorders) == (50, old.terminals[0].recorders)


@pytest.mark.parametrize("repeat", [branch(1, 2, x=0.06), branch(2, -1, x=0.06)])
def test_a_repeated_branch_is_refused_by_both_its_lines(repeat):
    preview = read(branch(1, 2), repeat, branch(2, 5))
    assert "case.raw, line 15: branch 1-2 circuit 1 is on line 14 too" in str(preview.errors[0])
    assert [line.name for line in preview.lines] == ["BIRCH - CEDAR 1"]


def test_a_branch_given_twice_alike_is_used_once():
    preview = read(branch(1, 2), branch(1, 2))
    assert (preview.ready, len(preview.lines)) == (True, 1)
    assert "it is used once" in told(preview)


def test_repeated_sequence_data_are_refused_too():
    preview = read(branch(1, 2), seq=["1, 2, '1', 0.04, 0.2", "2, 1, '1', 0.04, 0.3"])
    assert "case.seq, line 3: branch 1-2 circuit 1 is on line 2 too" in str(preview.errors[0])


TAPPED = branch(1, 3), branch(3, 2, x=0.03), branch(3, 4, x=0.003), branch(2, 5)


def test_branches_stay_apart_until_the_user_names_the_tap():
    preview = read(*TAPPED)
    assert (preview.ready, len(preview.lines)) == (True, 4)
    assert "(join_at): MILL TAP" in told(preview)


def test_branches_join_at_a_tee_whose_spur_feeds_a_load():
    preview = read(*TAPPED, join_at="mill tap; MILL")
    line, other = preview.lines
    assert (line.name, other.name) == ("ALDER - BIRCH", "BIRCH - CEDAR 1")
    assert [terminal.name for terminal in line.terminals] == ["ALDER", "BIRCH"]
    assert line.taps == (Tap("MILL", 25),)
    assert [s.length_km for s in line.sections] == pytest.approx([80.25, 32.1, 3.21])


def test_a_spur_with_a_breaker_makes_a_third_terminal():
    (line, _) = read(*TAPPED, join_at="MILL TAP").lines
    assert (line.name, len(line.terminals), line.taps) == ("ALDER - BIRCH - MILL", 3, ())


def test_the_rating_is_asked_where_the_model_shows_no_load():
    assert [q.name for q in read(*TAPPED[:2], join_at="MILL TAP").open_questions] == ["tap_mva"]
    (line,) = read(*TAPPED[:2], join_at="MILL TAP", tap_mva="40").lines
    assert line.taps == (Tap("MILL TAP", 40),)


def test_a_coupling_follows_its_branch_into_the_joined_line():
    zero = [f"{i}, {j}, '1', 0.04, 0.2" for i, j in ((1, 3), (3, 2), (3, 4), (2, 5))]
    seq = [*zero, "0", "2, 5, '1', 3, 2, '1', 0.01, 0.03"]
    other = read(*TAPPED, seq=seq, join_at="MILL TAP;MILL").lines[1]
    assert other.sections[0].mutuals[0].line == "ALDER - BIRCH"


def test_a_join_that_cannot_be_made_says_why():
    assert "No branch ends at 'MIL'" in read(*TAPPED, join_at="MIL").open_questions[0].hint
    looped = read(*TAPPED, branch(1, 3, circuit=2), join_at="MILL TAP")
    assert "form a loop" in str(looped.errors[0])
    faulty = read(*TAPPED, branch(4, 3), join_at="MILL TAP", faulty_lines="skip")
    assert [line.name for line in faulty.lines] == ["BIRCH - CEDAR 1"]


def test_a_stored_branch_that_a_join_replaces_is_pointed_out():
    stored = {line.name: line for line in read(*TAPPED).lines}
    preview = read(*TAPPED, stored=stored, join_at="MILL TAP")
    assert "the stored line ALDER - MILL TAP 1 is part of this one" in told(preview)


def test_cim_names_and_identifiers_are_kept():
    stated = b'rdf:ID="_2b"><cim:IdentifiedObject.mRID>_2B</cim:IdentifiedObject.mRID>'
    single, joined = preview_import(
        {"eq.xml": samples.cim().replace(b'rdf:ID="_2b">', stated)}
    ).lines
    assert (single.mrid, joined.mrid) == (None, "two")
    assert [(s.name, s.mrid) for s in joined.sections] == [
        ("Circuit 2a", "2a"),
        ("Circuit 2b", "_2B"),
    ]
