from dataclasses import replace

import pytest

from ingest.assets import export, inspect_assets, is_asset
from ingest.assets.plausibility import check_line
from ingest.assets.preview import preview_import
from ingest.errors import InputError
from tests.ingest.assets import samples
from tests.ingest.assets.samples import RAW, REGISTER, SEQ

PSSE = {"case.raw": RAW.encode(), "case.seq": SEQ.encode()}


def read(text, stored=None, **answers):
    answers = {key.replace("__", "."): value for key, value in answers.items()}
    return preview_import({"lines.csv": text.encode()}, answers, stored)


def open_names(preview):
    return [question.name for question in preview.open_questions]


def test_a_plain_register_needs_no_answer():
    preview = read(REGISTER)
    assert preview.ready
    assert preview.problems == []
    line = preview.lines[1]
    assert (line.name, line.nominal_kv, line.length_km) == ("Birch - Cédar", 230, 40.25)
    assert [terminal.name for terminal in line.terminals] == ["BIRCH", "CÉDAR"]


@pytest.mark.parametrize(("b1", "hertz"), [("3.35", 60), ("2.33", 50)])
def test_frequency_follows_from_reactance_and_susceptance(b1, hertz):
    text = REGISTER.replace(",3.3\n", f",{b1}\n").replace(",3.4\n", f",{b1}\n")
    assert read(text).lines[0].frequency_hz == hertz


def test_frequency_is_asked_when_nothing_tells():
    assert open_names(read(REGISTER.replace("B1 (uS/km)", "Other"))) == ["frequency_hz"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (
            "Miles,R1 ohm/mi,X1 ohm/mi,R0 ohm/mi,X0 ohm/mi,B1 uS/mi",
            "62.13712,0.08047,0.80467,0.4828,2.414,5.3108",
        ),
        ("Length m,R [Ω],X [Ω],R0 [Ω],X0 [Ω],B [S]", "100000,5,50,30,150,0.00033"),
        (
            "Length km,R1 pu,X1 pu,R0 pu,X0 pu,B1 pu",
            "100,0.0094518,0.094518,0.056711,0.283554,0.17457",
        ),
        (
            "km,R1 % on 200 MVA,X1 %,R0 %,X0 %,Charging Mvar",
            "100,1.89036,18.9036,11.3422,56.7108,17.457",
        ),
        (
            "length_km,r_ohm_per_km,x_ohm_per_km,r0_ohm_per_km,x0_ohm_per_km,c_nf_per_km",
            "100,0.05,0.5,0.3,1.5,8.7535",
        ),
        (
            "LL km,Z1MAG sec,Z1ANG,Z0MAG sec,Z0ANG,CTR,PTR,B1 uS",
            "100,6.02993,84.2894,18.3565,78.69,1200/5,2000,330",
        ),
        (
            "Longitud,Resistencia,Reactancia,Resistencia cero,Reactancia cero,Susceptancia",
            "km,Ω/km,Ω/km,Ω/km,Ω/km,µS/km\nA - B,230,100,0.05,0.5,0.3,1.5,3.3",
        ),
    ],
)
def test_every_unit_gives_the_same_line(header, cells):
    start = ",kV," if cells.startswith("km") else "A - B,230,"
    preview = read(f"Name,Voltage,{header}\n{start}{cells}", frequency_hz="60")
    (section,) = preview.lines[0].sections
    found = section.length_km, section.z1_ohm_per_km, section.z0_ohm_per_km, section.b1_us_per_km
    assert found == pytest.approx((100, 0.05 + 0.5j, 0.3 + 1.5j, 3.3), rel=1e-4)


def test_units_that_are_not_stated_are_asked_once():
    text = "Line,kV,Hz,Length,R1,X1,R0,X0\nElm - Fir,115,60,10,1,5,3,15"
    assert open_names(read(text)) == ["unit.length", "unit.x1"]
    assert open_names(read(text, unit__length="km")) == ["unit.x1"]
    line = read(text, unit__length="mi", unit__x1="ohm").lines[0]
    assert line.sections[0].z0_ohm_per_km == pytest.approx((3 + 15j) / 16.09344)
    assert line.nodes == ("Elm", "Fir")


def test_a_column_can_be_corrected_by_its_heading():
    text = REGISTER.replace("X1 (ohm/km)", "Blind (ohm/km)")
    assert "no column is chosen for R1 and X1" in str(read(text, content="lines").errors[0])
    assert read(text, content="lines", column__x1="blind (ohm/km)").lines == read(REGISTER).lines


def test_rows_without_a_name_are_further_sections():
    text = "Line,kV,Hz,Type,km,R1 Ω/km,X1 Ω/km,R0 Ω/km,X0 Ω/km\n"
    text += (
        "Elm - Fir 1 115 kV,115,50,Overhead,10,0.1,0.4,0.3,1.2\n,,,Underground,2,0.05,0.12,0.2,0.1"
    )
    (line,) = read(text).lines
    assert [(s.kind, s.length_km) for s in line.sections] == [("overhead", 10), ("cable", 2)]
    assert [terminal.name for terminal in line.terminals] == ["Elm", "Fir"]
    assert read(text, sections_from="Fir").lines[0].sections_at("Elm")[0].kind == "cable"


def test_a_total_and_a_footnote_are_not_lines():
    text = REGISTER + "Total,,,460,52.05,0.115,0.97,0.63,2.56,6.7\nChecked in March"
    assert read(text).lines == read(REGISTER).lines


def test_a_name_on_a_row_of_its_own_heads_the_sections_below_it():
    preview = read(REGISTER + "Elm - Fir,,,115\n,,,,4,0.06,0.48,0.3,1.25,3.4\nPlanned,,,115")
    assert [line.length_km for line in preview.lines] == [11.8, 40.25, 4]
    assert "row 6: Planned has no length or impedance" in str(preview.problems[0])


def test_a_repeated_row_does_not_double_a_line():
    preview = read(REGISTER + REGISTER.splitlines()[1])
    assert "row 4: row 2 has the same line" in str(preview.errors[0])


def test_twin_circuits_are_coupled_between_the_same_buses():
    text = "From,To,Ckt,kV,Hz,km,R1 Ω/km,X1 Ω/km,R0 Ω/km,X0 Ω/km,Coupled line,R0m,X0m\n"
    text += "A,B,1,230,60,10,0.05,0.5,0.3,1.5,A - B 2,0.25,0.8\n"
    text += "A,B,2,230,60,10,0.05,0.5,0.3,1.5,A - C 1,0.25,0.8\n"
    first, second = (line.sections[0].mutuals[0] for line in read(text).lines)
    assert (first.line, first.z0m_ohm_per_km, first.same_buses) == ("A - B 2", 0.25 + 0.8j, True)
    assert not second.same_buses


def test_every_bad_row_is_reported_and_can_be_left_out():
    text = REGISTER + "C - D,C,D,230,0,0.06,0.48,0.3,1.25,3.4\nE - F,E,F,230,4,0.06,x,0.3,1.25,3.4"
    preview = read(text)
    assert not preview.ready
    assert [e.place for e in preview.errors] == [
        "row 4, column Length (km)",
        "row 5, column X1 (ohm/km)",
    ]
    skipping = read(text, faulty_lines="skip")
    assert skipping.ready
    assert len(skipping.lines) == len(skipping.problems) == 2


def test_the_sections_of_a_badly_named_line_do_not_join_the_line_above():
    text = REGISTER + "x" * 101 + ",C,D,230,4,0.06,0.48,0.3,1.25,3.4\n,,,,4,0.06,0.48,0.3,1.25,3.4"
    assert read(text, faulty_lines="skip").lines == read(REGISTER).lines


def test_a_line_with_one_bad_section_is_left_out_whole():
    text = REGISTER + ",,,,bad,0.06,0.48,0.3,1.25,3.4"
    assert [line.name for line in read(text, faulty_lines="skip").lines] == ["Alder - Birch"]


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        ({"z1_ohm_per_km": 0.0885 + 0.79j, "z0_ohm_per_km": 0.5 + 2.1j}, "X1 is 0.79 Ω/km"),
        ({"z1_ohm_per_km": 0.49 + 0.2j}, "are they swapped"),
        ({"z0_ohm_per_km": 0.33 + 0.49j}, "X0 is 1 times X1"),
        ({"b1_us_per_km": 330}, "does not go with X1"),
    ],
)
def test_implausible_values_are_flagged(change, doubt):
    line = samples.plain_line()
    assert check_line(line) == []
    assert doubt in " ".join(
        check_line(replace(line, sections=(replace(line.sections[0], **change),)))
    )


def test_a_register_keeps_the_stored_towers_and_recorders():
    towers = [{"structure": n, "latitude": a, "longitude": b} for n, a, b in samples.route()]
    terminals = [{"name": "ALDER", "recorders": [{"station": "A1"}]}, {"name": "BIRCH"}]
    old = samples.plain_line(towers=towers, terminals=terminals)
    turned = REGISTER.replace("ALDER,BIRCH", "BIRCH,ALDER")
    new = read(turned, {old.name: old}).lines[0]
    assert new.towers == old.towers[::-1]
    assert new.terminal("ALDER") == old.terminal("ALDER")
    renamed = read(REGISTER.replace("ALDER,", "ASH,"), {old.name: old})
    assert "towers and recorders that this import drops" in str(renamed.problems[0])


def test_psse_branches_become_lines_in_ohms():
    preview = preview_import(PSSE)
    assert preview.ready
    first, second, joined = preview.lines
    (section,) = first.sections
    assert (first.name, section.length_km) == ("ALDER - BIRCH / 2 1", pytest.approx(80.4672))
    assert section.z1_ohm_per_km * section.length_km == pytest.approx(5.29 + 39.675j)
    assert section.z0_ohm_per_km * section.length_km == pytest.approx(21.16 + 105.8j)
    assert section.b0_us_per_km * section.length_km == pytest.approx(170.132, rel=1e-5)
    assert joined.nodes == ("BIRCH / 2", "JOINT", "CEDAR")
    assert "series capacitor" in str(preview.problems[0])
    ours, theirs = section.mutuals[0], second.sections[0].mutuals[0]
    assert ours.z0m_ohm_per_km * 20.1168 == pytest.approx(5.29 + 15.87j)
    assert (ours.line, ours.from_km, ours.to_km) == (second.name, 0, pytest.approx(20.1168))
    assert (theirs.from_km, theirs.to_km) == (pytest.approx(60.3504), None)


def test_psse_34_has_settings_names_and_more_ratings():
    branch = f"1, 2,'1', 0.01, 0.075, 0.145, 'North line', {'0, ' * 16}1, 1, 80.5"
    text = "@!IC\n0, 100, 34, 0, 1, 60\n\n\nGENERAL, THRSHZ=0.0001\n0\n1,'A',230\n2,'B',230\n"
    text += f"0\n0\n0\n0\n@! I, J\n{branch}\n0\nQ\n"
    (line,) = preview_import({"a.raw": text.encode()}, {"missing_z0": "estimate"}).lines
    assert (line.name, line.length_km, line.tolerances.z0_percent) == ("North line", 80.5, 60)


def test_psse_without_sequence_data_or_cut_short_is_not_imported():
    assert "no Z0 is given" in str(preview_import({"case.raw": RAW.encode()}).errors[0])
    cut = preview_import(PSSE | {"case.raw": RAW.partition("3, 4,")[0].encode()})
    assert "ends before the end of its branch data" in str(cut.errors[0])


def test_cim_segments_stations_and_couplings():
    preview = preview_import({"model.zip": samples.zipped({"eq.xml": samples.cim(), "a.pdf": "x"})})
    assert preview.ready
    single, joined = preview.lines
    assert (single.nodes, single.nominal_kv, single.frequency_hz) == (("Alder", "Birch"), 220, 50)
    assert (joined.name, [s.length_km for s in joined.sections]) == ("Circuit 2", [30, 10])
    assert single.sections[0].z0_ohm_per_km == pytest.approx(0.2 + 1.2j)
    (mutual,) = joined.sections[0].mutuals
    assert mutual.line == "Circuit 1"
    assert (mutual.z0m_ohm_per_km, mutual.from_km, mutual.to_km) == pytest.approx(
        (0.15 + 0.7j, 5, 25)
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.kml": b'<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>'}, "declares entities"),
        ({"a.kml": b"<kml>" + b"<Folder>" * 100}, "nested more than"),
        (
            {
                "a.zip": samples.zipped(
                    {"b.zip": samples.zipped({"c.zip": samples.zipped({"d": ""})})}
                )
            },
            "nested more than",
        ),
        ({"a.pdf": b"%PDF"}, "not a format that can be imported"),
        ({"a.seq": SEQ.encode()}, "add the RAW file"),
        ({"a.shp": b"<OGRVRTDataSource/>", "a.shx": b"", "a.dbf": b""}, "not a shapefile"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unsafe_or_foreign_files_are_refused(files, message):
    assert message in str(preview_import(files).errors[0])


def test_exports_import_as_the_same_lines():
    lines = [samples.full_line(), samples.plain_line()]
    tables = {"lines.csv": export.register_csv(lines), "towers.csv": export.towers_csv(lines)}
    for files in (tables, {"lines.zip": export.line_files_zip(lines)}):
        preview = preview_import(files)
        assert preview.ready
        assert preview.lines == lines


def test_the_templates_import_without_a_warning():
    preview = preview_import(
        {"l.csv": export.register_template(), "t.csv": export.towers_template()}
    )
    assert (preview.ready, preview.problems) == (True, [])
    assert [len(line.towers) for line in preview.lines] == [4, 0]


def test_inspect_gives_whole_line_ohms_and_route_lengths():
    found = inspect_assets({"lines.csv": REGISTER.encode(), "towers.csv": samples.towers_csv()})
    assert found["lines"][0]["x0_ohm"] == pytest.approx(15.458)
    assert found["routes"][0]["structures"] == 30
    assert found["routes"][0]["length_km"] == pytest.approx(11.6, rel=1e-4)
    with pytest.raises(InputError, match="Coordinate system"):
        inspect_assets({"t.csv": b"Tower,Easting,Northing\n1,543520,3109728\n2,543973,3109199"})


def test_records_are_not_taken_for_assets():
    assert is_asset("lines.csv", REGISTER.encode())
    assert is_asset("case.raw", RAW.encode())
    assert not is_asset("pmu.csv", b"Timestamp,Latitude,Longitude,VA mag\n1,46.1,7.3,132000")
    assert not is_asset("frames.raw", b"\xaa\x31\x00\x10" * 10)
    assert not is_asset("event.zip", samples.zipped({"a.cfg": "ALDER,R1,1999", "a.dat": "1,0,5"}))
