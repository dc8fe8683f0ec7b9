"""The same three strokes and one cloud pulse, as several networks would list them."""

import io

from openpyxl import Workbook

UALF = b"""\
0 2026 7 14 15 4 5 7971399 46.0012 7.5301 -33 0 13 23 164.20 0.40 0.20 0.64 7.7 14.8 3.5 0 1 0 1
0 2026 7 14 15 4 5 81580159 46.0420 7.6107 8 0 9 15 43.55 0.18 0.14 1.78 6.2 19.4 1.6 1 1 0 1
0 2026 7 14 15 4 6 515172146 45.9871 7.4410 112 0 7 11 83.20 1.10 0.50 1.42 6.8 6.3 7.6 0 1 0 1
0 2026 7 14 15 4 21 250000421 -16.1234 -48.5005 -9 0 5 7 5.00 0.25 0.10 1.10 4.0 9.0 2.0 0 1 0 1
"""
EXPORT = """\
Time (UTC),Latitude,Longitude,Peak current (kA),Type,Semi-major axis (km),Semi-minor axis (km),\
Ellipse angle
2026-07-14 15:04:05.007971399,46.0012,7.5301,-33,CG,0.40,0.20,164.2
2026-07-14 15:04:05.081580159,46.0420,7.6107,8,IC,0.18,0.14,43.55
2026-07-14 15:04:06.515172146,45.9871,7.4410,112,CG,1.10,0.50,83.2
2026-07-14 15:04:21.250000421,-16.1234,-48.5005,-9,CG,0.25,0.10,5.0
"""
#: 2026-07-14T15:04:05Z, by ``date -d``.
FIRST_SECOND_NS = 1_784_041_445 * 10**9
EXPECTED = {
    "time_ns": [FIRST_SECOND_NS + ns for ns in (7_971_399, 1_515_172_146, 16_250_000_421)],
    "latitude": [46.0012, 45.9871, -16.1234],
    "longitude": [7.5301, 7.441, -48.5005],
    "current_ka": [-33, 112, -9],
    "semi_major_km": [0.4, 1.1, 0.25],
    "semi_minor_km": [0.2, 0.5, 0.1],
    "angle_deg": [164.2, 83.2, 5],
}


def ualf_2():
    """UALF 2 adds a network, an altitude and its error, a VHF range and a count of pulses."""
    rows = [line.split() for line in UALF.decode().splitlines()]
    rows = [["3", "3", *r[1:10], "0", "0", r[10], "0.0", r[11], "0", *r[12:]] for r in rows]
    return "".join("\t".join(row) + "\n" for row in rows).encode()


def workbook(rows):
    book, file = Workbook(), io.BytesIO()
    book.active.append(["Notes on this export"])
    sheet = book.create_sheet("Strokes")
    for row in rows:
        sheet.append(row)
    book.save(file)
    return file.getvalue()
