"""A proposal's stored report, arranged for its page."""

from dataclasses import dataclass
from math import floor, log10
from statistics import fmean
from typing import Any

from frontend.units import current_units

Row = dict[str, Any]
KINDS = {
    "confirmed": "Confirmed fault",
    "through": "Through fault",
    "load": "Load",
    "waves": "Fault placed by waves",
    "timing": "Waves’ times",
}
TIMES = {"travel_time": "Travel time of {}", "wave_delay": "Wave delay at {}"}


@dataclass(frozen=True)
class Comparison:
    """Mean errors of the locations that both the given and the learnt data could make."""

    title: str
    count: int
    before_km: float
    after_km: float

    @property
    def is_worse(self) -> bool:
        """Findings name a tower or a span, so a few tens of metres mean nothing."""
        return self.after_km > 1.1 * self.before_km + 0.05


def estimates(report: dict[str, list[Row]]) -> list[Row]:
    units, rows = current_units(), []
    several_kinds = len({row["kind"] for row in report["estimates"]}) > 1
    for row in report["estimates"]:
        given, learnt = row["given"], row["learnt"]
        unit = "µS" if row["quantity"].startswith("b") else "Ω"
        change = f"{100 * (learnt / given - 1):+.1f} %".replace("-", "−") if given else "new"
        margin = row["margin"] * units.length_km
        digits = max(1 - floor(log10(margin)), 0) if margin else 0
        rows.append(
            {
                "name": row["quantity"].upper() + f", {row['kind']}" * several_kinds,
                "unit": f"{unit}/{units.label}",
                "given": "–" if given is None else f"{given * units.length_km:.4g}",
                "learnt": f"{learnt * units.length_km:.{digits}f}",
                "margin": f"{margin:.{digits}f}",
                "informed": row["informed"],
                "change": change if row["proposed"] else "",
            }
        )
    return rows + [_time_row(row) for row in report.get("times", ())]


def _time_row(row: Row) -> Row:
    given_us, learnt_us = row["given_us"], row["learnt_us"]
    change = "new" if given_us is None else f"{learnt_us - given_us:+.1f} µs".replace("-", "−")
    return {
        "name": TIMES[row["quantity"]].format(row["name"]),
        "unit": "µs",
        "given": "–" if given_us is None else f"{given_us:g}",
        "learnt": f"{learnt_us:.1f}".replace("-", "−"),
        "margin": f"{row['margin_us']:.1f}",
        "informed": row["informed"],
        "change": change if row["proposed"] else "",
    }


def comparisons(report: dict[str, list[Row]]) -> list[Comparison]:
    both = [c for c in report["checks"] if None not in (c["before_km"], c["after_km"])]
    groups = {
        "from one end": [check for check in both if len(check["terminals"]) == 1],
        "from all ends": [check for check in both if len(check["terminals"]) > 1],
    }
    return [
        Comparison(
            title, len(own), *(fmean(c[key] for c in own) for key in ("before_km", "after_km"))
        )
        for title, own in groups.items()
        if own
    ]


def evidence(report: dict[str, list[Row]]) -> list[Row]:
    return [
        {
            **row,
            "kind": KINDS[row["kind"]],
            "checks": [
                check
                for check in report["checks"]
                if check["label"] == row["label"] and row["kind"] != "timing"
            ],
        }
        for row in report["evidence"]
    ]
