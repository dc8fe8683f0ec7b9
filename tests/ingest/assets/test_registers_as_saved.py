"""Registers in the units and forms that their owners keep them in."""

import pytest

from ingest.assets import inspect_assets, is_asset
from ingest.assets.preview import preview_import
from ingest.errors import InputError
from tests.ingest.assets import samples
from tests.ingest.assets.test_import_register import open_names, read

PER_KM = "R1 Ω/km,X1 Ω/km,R0 Ω/km,X0 Ω/km"


def register(header, *rows):
    return "\n".join(
        [f"Line,kV,Hz,{header}", *(f"Elm - Fir {n},230,60,{r}" for n, r in enumerate(rows, 1))]
    )


def each(unit, names="R1 X1 R0 X0"):
    return ",".join(f"{name} ({unit})" for name in names.split())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (each("ohm/100km"), "6,48,30,144"),
        (each("Ω per 100 km"), "6,48,30,144"),
        (each("Ω/100 mi"), "9.65606,77.2485,48.2803,231.7455"),
        (each("Ω/1000 m"), "0.06,0.48,0.3,1.44"),
        (each("Ω/100 ft"), "0.0018288,0.0146304,0.009144,0.0438912"),
        (each("mΩ/km"), "60,480,300,1440"),
        (each("MOHM/KM"), "60,480,300,1440"),
        (each("milliohms"), "3000,24000,15000,72000"),
        (each("mΩ/m"), "0.06,0.48,0.3,1.44"),
        (each("µΩ/m"), "60,480,300,1440"),
        (each("%/km"), "0.0113422,0.0907372,0.0567108,0.272212"),
        (each("ohm per unit length"), "0.06,0.48,0.3,1.44"),
        ("R1,X1,R0,X0,Unit", "60,480,300,1440,mΩ/km"),
        ("R1,X1,Unit,R0,X0,Unit", "60,480,mΩ/km,15,72,ohm"),
        ("Unit,R1,X1,Unit,R0,X0", "mΩ/km,60,480,ohm,15,72"),
        ("R1,X1,R0,X0", "0.06 Ω/km,480 mΩ/km,30 Ω/100 km,72 ohm"),
        ("R1 Ω/km,L1 mH/km,R0 Ω/km,L0 mH/km", "0.06,1.27324,0.3,3.81972"),
        (each("ohm", "Z1 Z0"), "3+j24,15 + j 72"),
        (each("Ω/km", "Z1 Z0"), "0.06+0.48i,(3.0e-1+1.44j)"),
        (each("ohm", "Z1 Z0"), "24.1868∠82.875°,73.5459 < 78.2317"),
        ("Impedance,Zero sequence impedance", "3+j24 Ω,15+j72 Ω"),
        ("Z1 ohm,Angle,Z0 ohm,Angle", "24.1868,82.875°,73.5459,78.2317"),
        ("Z1 ohm,Z1 angle,k0,k0 angle", "24.1868,82.875,0.681878,-6.9112"),
        ("Z1MAG ohm,Z1ANG,k0M1,k0A1", "24.1868,82.875,0.681878,6.9112-"),
        ("R1+jX1 (Ω),Z0 = R0+jX0 (Ω)", "3+j24,15+j72"),
        ("|Z1| Ω,∠Z1,|k0|,∠k0", "24.1868,82.875,0.681878,-6.9112"),
        ("Z1 ohm,k0 real,k0 imag", "3+j24,0.676923,-0.0820513"),
        ("Z1 ohm,Im(kE),Re(kE)", "3+j24,-0.0820513,0.676923"),
        ("Z1 ohm,kZN", "3+j24,0.676923-j0.0820513"),
        ("R1 ohm,X1 ohm,Z0/Z1,Z0/Z1 angle", "3,24,3.04075,-4.6433"),
        ("R1 ohm,X1 ohm,RE/RL,XE/XL", "3,24,1.33333,0.666667"),
        ("R1 ohm,X1 ohm,R0/R1,X0/X1", "3,24,5,3"),
    ],
)
def test_every_way_of_writing_impedance_gives_the_same_line(header, cells):
    preview = read(register(f"Length km,{header}", f"50,{cells}"))
    assert (preview.ready, preview.problems) == (True, [])
    (section,) = preview.lines[0].sections
    found = section.z1_ohm_per_km, section.z0_ohm_per_km
    assert found == pytest.approx((0.06 + 0.48j, 0.3 + 1.44j), rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("B1 µS/100km", 330),
        ("B1 mS", 0.165),
        ("B1 nS/m", 3.3),
        ("C1 pF/m", 8.7535),
        ("Charging kvar", 8728.5),
    ],
)
def test_every_unit_of_susceptance_gives_the_same_line(heading, cell):
    (line,) = read(register(f"km,{PER_KM},{heading}", f"50,0.06,0.48,0.3,1.44,{cell}")).lines
    assert line.sections[0].b1_us_per_km == pytest.approx(3.3, rel=1e-4)


def test_a_complex_cell_may_have_decimal_commas():
    text = "Line;kV;Hz;km;Z1 (Ω);Z0 (Ω)\nElm - Fir;230;60;50,5;3,030+j24,240;15,150+j72,720"
    assert read(text).lines[0].sections[0].z1_ohm_per_km == pytest.approx(0.06 + 0.48j)


def test_a_mutual_impedance_may_be_in_one_cell():
    (line,) = read(register("km,Z1 Ω,Z0 Ω,Coupled line,Z0m", "50,3+j24,15+j72,Twin,10+j40")).lines
    assert line.sections[0].mutuals[0].z0m_ohm_per_km == pytest.approx(0.2 + 0.8j)


def test_k0_without_an_angle_is_said_to_have_none():
    preview = read(register("km,R1 ohm,X1 ohm,KN", "50,3,24,0.7"))
    assert preview.lines[0].sections[0].z0_ohm_per_km == pytest.approx(3.1 * (0.06 + 0.48j))
    assert "k0 has no angle" in str(preview.problems[0])


@pytest.mark.parametrize(
    ("header", "lengths"),
    [
        ("Length,Length unit", ["31.06856,mi", "50,km", "50000,m"]),
        ("Units,Length", ["Miles,31.06856", "KM,50", "feet,164042"]),
        ("Length,", ["31.06856,mi", "50,km"]),
        ("Length", ["31.06856 mi", "50km"]),
        ("State,Length km", ["MI,50", "MT,50"]),
    ],
)
def test_each_row_may_state_its_own_unit_of_length(header, lengths):
    text = register(f"{header},{each('ohm')}", *(f"{length},3,24,15,72" for length in lengths))
    assert [line.length_km for line in read(text).lines] == pytest.approx([50] * len(lengths))


def test_a_rows_unit_that_is_missing_unknown_or_contradicted_is_not_guessed():
    rows = [f"50,{unit},3,24,15,72" for unit in ("mi", "", "leagues")]
    errors = read(register(f"Length,Unit,{each('ohm')}", *rows)).errors
    assert [error.cause for error in errors] == [
        "it has no unit",
        "'leagues' is not a known unit for it",
    ]
    assert open_names(read(register(f"Length km,Unit,{each('ohm')}", rows[0]))) == ["unit.length"]


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ("50,6,48,30,144,3.3", "X1 is 48 Ω/km, far too high"),
        ("50,0.006,0.048,0.03,0.144,3.3", "X1 is 0.048 Ω/km, far too low"),
        ("50,0.06,0.48,3,14.4,3.3", "X0 is 30 times X1"),
        ("50,60,0.48,0.3,1.44,3.3", "R1 is 125 times X1"),
        ("50,0.06,0.48,0.3,1.44,33", "B1 is 33 µS/km"),
        ("4200,0.06,0.48,0.3,1.44,3.3", "the length is 4200 km"),
    ],
)
def test_a_value_a_power_of_ten_out_is_asked_about(cells, doubt):
    text = register(f"km,{PER_KM},B1 µS/km", "50,0.06,0.48,0.3,1.44,3.3", cells)
    (question,) = (preview := read(text)).open_questions
    assert not preview.ready
    assert f"In Elm - Fir 2, {doubt}" in question.hint
    assert [line.name for line in read(text, far_out="skip").lines] == ["Elm - Fir 1"]
    accepted = read(text, far_out="accept")
    assert accepted.ready
    assert read(text, {line.name: line for line in accepted.lines}).ready


def test_correcting_the_unit_settles_the_doubt():
    text = register("km,R1,X1,R0,X0", "50,6,48,30,144")
    assert open_names(read(text, unit__x1="ohm_per_km")) == ["far_out"]
    assert read(text, unit__x1="ohm_per_100km").ready


def test_a_line_file_is_doubted_alike():
    data = samples.LINE_FILE.replace("0.055, 0.49", "55, 490").encode()
    assert open_names(preview_import({"line.yaml": data})) == ["far_out"]


def test_inspect_shows_no_register_whose_unit_must_be_wrong():
    with pytest.raises(InputError, match="row 2: X1 is 48 Ω/km, far too high"):
        inspect_assets({"lines.csv": register(f"km,{PER_KM}", "50,6,48,30,144").encode()})


@pytest.mark.parametrize(
    ("text", "lacks"),
    [
        (
            "Line,kV,Length km,R1,Blind\nA - B,230,50,3,24",
            "R1 and X1.*are Line, kV, Length km, R1, Blind",
        ),
        ("Tower,Height,Ost\nT1,30,4\nT2,32,5", "coordinates, span lengths.*are Tower, Height, Ost"),
    ],
)
def test_a_table_that_is_half_understood_is_told_what_it_lacks(text, lacks):
    assert is_asset("list.csv", text.encode())
    with pytest.raises(InputError, match=f"no column is chosen for {lacks}"):
        inspect_assets({"list.csv": text.encode()})


@pytest.mark.parametrize(
    ("name", "page"), [("Brèko - Tuzla", "cp1252"), ("Brčko - Tuzla", "cp1250")]
)
def test_a_stored_lines_name_settles_the_encoding(name, page):
    data = f"Line,kV,Hz,km,{each('ohm')}\n{name},230,60,50,3,24,15,72".encode(page)
    for files, answers, stored in (
        ({"lines.csv": data}, {}, {name: samples.plain_line(name=name)}),
        ({"lines.csv": data}, {"encoding": page}, {}),
    ):
        assert preview_import(files, answers, stored).lines[0].name == name
