from typing import Any

from frontend.figures import INK, plain
from frontend.methods.figures import Figure, stroke
from frontend.units import current_units
from locators.methods.titles import title
from locators.study.summary import POSITION

SYMBOLS = ("circle", "square", "triangle-up", "triangle-down", "cross", "x", "star")
#: A logarithmic axis has no zero, so smaller errors are drawn at this.
FLOOR_KM = 0.01
TICKS = [digit * 10.0**power for power in range(-2, 4) for digit in (1, 3)]


def sweep_figure(summary: dict[str, Any], factor: dict[str, Any], terminal: str) -> Figure:
    """Plot the fit, and one terminal's methods or else the two-ended ones, against a factor."""
    units, levels = current_units(), factor["levels"]
    if factor["name"] == POSITION:
        x: list[float] | list[str] = [units.from_km(level["distance_km"]) for level in levels]
        x_title = f"{units.label} from {plain(summary['from_terminal'])}"
        x_axis: Figure = {"title": {"text": x_title}, "hoverformat": ".1f"}
    else:
        x, x_axis = [plain(level["label"]) for level in levels], {"type": "category"}
    # Places on a tree's branches share distances, and a line through them would zigzag.
    joined = factor["name"] == POSITION and len({level["label"] for level in levels}) == 1

    def trace(column: int, style: Figure, symbol: str, size: int) -> Figure:
        errors_km = (level["p90_km"][column] for level in levels)
        return {
            "x": x,
            "y": [None if km is None else units.from_km(max(km, FLOOR_KM)) for km in errors_km],
            "name": title(summary["methods"][column]["name"]),
            "mode": "lines+markers" if joined else "markers",
            "line": style,
            "marker": {"symbol": symbol, "size": size + 3 * (not joined), "color": style["color"]},
        }

    _, *published = enumerate(summary["methods"])
    columns = [k for k, method in published if (method["terminal"] or "") == terminal]
    data = [trace(0, {"color": INK, "width": 3}, "diamond", 8)]
    data += [trace(k, stroke(n) | {"width": 1.5}, SYMBOLS[n], 6) for n, k in enumerate(columns)]
    y_title = f"90th-percentile error, {units.label}"
    layout = {
        "hovermode": "x unified",
        "scattermode": "overlay" if factor["name"] == POSITION else "group",
        "scattergap": 0.4,
        "xaxis": x_axis,
        "yaxis": {
            "type": "log",
            "tickvals": TICKS,
            "tickformat": "~g",
            "title": {"text": y_title},
            "hoverformat": ".2f",
        },
    }
    return {"data": [each for each in data if any(each["y"])], "layout": layout}
