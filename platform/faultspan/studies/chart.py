"""A study's summary as one SVG picture: every method's error in every setting."""

from bisect import bisect
from collections.abc import Iterator
from html import escape
from typing import Any

from locators.methods.titles import title
from locators.study.summary import POSITION

#: Errors in % of the line's length at which a cell gets the next, darker fill.
STEPS_PERCENT = (0.1, 0.3, 1, 3, 10)
FILLS = ("#f7fafc", "#e3eef9", "#c0d9f2", "#8ab8e6", "#3572b0", "#173f6e")
FIRST_DARK_FILL = 4
LABELS_WIDE, HEADINGS_HIGH, CELL_WIDE, CELL_HIGH, MARGIN = 300, 190, 44, 19, 16


def comparison_svg(summary: dict[str, Any]) -> str:
    rows = [
        (factor["name"] if index == 0 else "", level)
        for factor in summary["factors"]
        if factor["name"] != POSITION
        for index, level in enumerate(factor["levels"])
    ]
    width = LABELS_WIDE + CELL_WIDE * (len(summary["methods"]) + 2)
    height = HEADINGS_HIGH + CELL_HIGH * len(rows) + MARGIN
    heading = f"{summary['line']}: 90th-percentile error on simulated faults, in % of its length"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        'font-family="system-ui, sans-serif" font-size="11" fill="#1f2937">',
        f"<title>{escape(heading)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        _text(MARGIN, 26, heading, 'font-size="15" font-weight="600"'),
        _text(MARGIN, 44, "Fault types and resistances are shown with all errors together."),
    ]
    for column, method in enumerate(summary["methods"]):
        x, y = LABELS_WIDE + CELL_WIDE * column + CELL_WIDE // 2, HEADINGS_HIGH - 6
        name = title(method["name"], method["terminal"])
        parts.append(_text(x, y, name, f'transform="rotate(-50 {x} {y})"'))
    for row, (factor, level) in enumerate(rows):
        parts += _row(HEADINGS_HIGH + CELL_HIGH * row, factor, level, summary["length_km"])
    return "\n".join([*parts, "</svg>\n"])


def _row(top: int, factor: str, level: dict[str, Any], length_km: float) -> Iterator[str]:
    baseline = top + CELL_HIGH - 6
    if factor:
        yield _text(MARGIN, baseline, factor, 'font-weight="600"')
    yield _text(LABELS_WIDE - 8, baseline, level["label"], 'text-anchor="end"')
    for column, error_km in enumerate(level["p90_km"]):
        if error_km is None:
            continue
        left, percent = LABELS_WIDE + CELL_WIDE * column, 100 * error_km / length_km
        shade = bisect(STEPS_PERCENT, percent)
        size = f'width="{CELL_WIDE - 1}" height="{CELL_HIGH - 1}"'
        yield f'<rect x="{left}" y="{top}" {size} fill="{FILLS[shade]}"/>'
        style = 'text-anchor="end"' + (' fill="#fff"' if shade >= FIRST_DARK_FILL else "")
        yield _text(
            left + CELL_WIDE - 6, baseline, f"{percent:.{2 if percent < 9.995 else 0}f}", style
        )


def _text(x: int, y: int, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>'
