"""The model works in ABC rotation; a line that turns A-C-B has B and C exchanged first."""

from dataclasses import replace

from locators.line import Line, Matrix


def in_abc_rotation(line: Line) -> Line:
    """Exchange B and C in the phase matrices, as they are in the readings."""

    def swap(matrix: Matrix | None) -> Matrix | None:
        return matrix and tuple(tuple(matrix[i][k] for k in (0, 2, 1)) for i in (0, 2, 1))

    sections = tuple(
        replace(
            section,
            r_abc_ohm_per_km=swap(section.r_abc_ohm_per_km),
            x_abc_ohm_per_km=swap(section.x_abc_ohm_per_km),
            b_abc_us_per_km=swap(section.b_abc_us_per_km),
        )
        for section in line.sections
    )
    return replace(line, sections=sections, rotation="ABC")
