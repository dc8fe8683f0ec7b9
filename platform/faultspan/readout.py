"""A result as text for a terminal."""

from collections.abc import Callable

from faultspan.events import wording
from locators.result import EVIDENCE_NAMES, EvidenceAnswer, Result
from locators.signals.classify import in_words

KM_PER_MILE = 1.609344
LINE_STATES = {"out": "out", "in_service": "in service", "unknown": "not shown by the records"}
RECLOSES = {"held": "; the reclose held", "failed": "; the reclose failed", "none": ""}


def readout(result: Result, *, miles: bool = False) -> str:
    def length(km: float) -> str:
        return f"{km / KM_PER_MILE:.2f} mi" if miles else f"{km:.2f} km"

    def restated(text: str | None) -> str:
        return wording.restated(text or "", "mi" if miles else "km")

    if result.status == "located" and result.from_terminal:
        what = in_words(result.fault_type) if result.fault_type else "Fault"
        where = f"{length(result.distances_km[result.from_terminal])} from {result.from_terminal}"
        span = f", between {' and '.join(result.span)}" if result.span else ""
        search = f"; search {' to '.join(result.search_towers)}" if result.search_towers else ""
        headline = f"{what}, {where}{span}{search}"
    else:
        verdict = "Not on this line" if result.status == "not_on_line" else "Undetermined"
        headline = f"{verdict}. {restated(result.reason)}"
    rows = [("Section", result.section)]
    if result.lightning_search:
        headline = "; ".join(filter(None, [headline.rstrip("."), wording.cause(result.to_dict())]))
    rows += [(f"From {name}", length(km)) for name, km in result.distances_km.items()]
    if result.interval_km:
        low, high = map(length, result.interval_km)
        rows.append(("95 % interval", f"{low} to {high} from {result.from_terminal}"))
    if len(result.evidence) > 1:
        rows += [_evidence_row(answer, length) for answer in result.evidence]
    rows += _details(result)
    rows += [
        (f"With {name}'s record", f"about ±{length(km)}")
        for name, km in result.half_width_with_record_km.items()
    ]
    methods = [
        (f"{m.name} ({m.terminal})" if m.terminal else m.name, length(m.distance_km))
        for m in result.methods
        if m.distance_km is not None
    ]
    parts = [headline, _table(rows)]
    if methods:
        parts.append(f"Published methods, from {result.from_terminal}\n{_table(list(methods))}")
    parts += [f"Warning ({n.code}): {restated(n.message)}" for n in result.warnings]
    return "\n\n".join(filter(None, parts))


def _evidence_row(answer: EvidenceAnswer, length: Callable[[float], str]) -> tuple[str, str | None]:
    label = f"{EVIDENCE_NAMES[answer.kind].capitalize()} alone"
    if answer.distance_km is None or answer.interval_km is None:
        return label, answer.reason
    low, high = map(length, answer.interval_km)
    return (
        label,
        f"{length(answer.distance_km)} ({low} to {high}){'' if answer.used else ', not used'}",
    )


def _details(result: Result) -> list[tuple[str, str | None]]:
    rows: list[tuple[str, str | None]] = []
    if result.latitude is not None:
        rows.append(("Coordinates", f"{result.latitude:.5f}, {result.longitude:.5f}"))
    if result.fault_resistance_ohm is not None:
        rows.append(("Fault resistance", f"{result.fault_resistance_ohm:.1f} ohm"))
    if result.ground_resistance_ohm is not None:
        rows.append(("Ground resistance", f"{result.ground_resistance_ohm:.1f} ohm"))
    if result.fault_current_a:
        shares = [f"{name} {share:.0%}" for name, share in result.fault_current_shares.items()]
        rows.append(("Fault current", f"{result.fault_current_a:.0f} A ({', '.join(shares)})"))
    for stage in result.stages:
        when = f"at {stage.start_s * 1e3:.0f} ms for {stage.duration_s * 1e3:.0f} ms"
        label = "After the reclose" if stage.after_reclose else "Stage"
        rows.append((label, f"{in_words(stage.fault_type)}, {stage.current_a:.0f} A, {when}"))
    for end in result.ends:
        if end.opened_s and end.inception_s is not None:
            poles = (f"{p} {(s - end.inception_s) * 1e3:.0f} ms" for p, s in end.opened_s.items())
            rows.append((f"{end.terminal} opened", ", ".join(poles)))
    if result.lightning_search:
        rows.append(("Lightning", wording.lightning(result.to_dict())))
    if stroke := result.lightning:
        current = "" if stroke.current_ka is None else f", {stroke.current_ka:.0f} kA"
        place = f"{stroke.latitude:.4f}, {stroke.longitude:.4f}"
        rows.append(("Stroke", f"{stroke.time} at {place}{current}"))
    rows.append(("Line", LINE_STATES[result.line_state] + RECLOSES[result.reclose]))
    shares = [f"{source}: {share:.0%}" for source, share in result.uncertainty_shares.items()]
    rows.append(
        ("Fit's uncertainty" if len(result.evidence) > 1 else "Uncertainty", ", ".join(shares[:3]))
    )
    return rows


def _table(rows: list[tuple[str, str | None]]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"  {label:{width}}  {value}" for label, value in rows if value)
