"""Running the locator on an event's records."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from faultspan.events import steps
from faultspan.events.grouping.regrouping import MIN_LOAD_MW
from faultspan.events.locating import shots
from faultspan.events.locating.locations import add_location, restate, save_event
from faultspan.events.models import Event, Location
from faultspan.events.wording import distance
from locators.line import Line
from locators.locate import locate
from locators.record import Notice
from locators.result import Result


def locate_event(event_id: int) -> None:
    """Answer the event's latest request. No lock is held while the fit runs."""
    asked = Event.objects.select_related("line").filter(pk=event_id, locating=True).first()
    if asked is None:
        return
    line = asked.line.to_physics()
    choice = shots.choose(asked, line)
    result = _result(line, choice)
    inputs = [
        {"record": shot.row.pk, "terminal": end, "window_s": _listed(shot.row.window_s)}
        for end, shot in choice.first.items()
    ]
    with transaction.atomic():
        # If another record came meanwhile, so did a job that will use it.
        current = Event.objects.select_for_update(no_key=True).filter(
            pk=event_id, locating=True, request_number=asked.request_number
        )
        if event := current.first():
            event.locating = False
            _save(event, result.to_dict(), inputs, asked.line.revision_id)
            if 0 < len(choice.first) < len(line.terminals):
                steps.ask("suggest_merges", event_id=event_id)


def _result(line: Line, choice: shots.Choice) -> Result:
    if not choice.first:
        result = Result("undetermined", reason="the event has no record that can be used")
    else:
        result = _fit(line, choice.first)
    if choice.last:
        result = _with_sequel(result, _sequel(line, choice.last))
    return replace(result, warnings=(*result.warnings, *choice.notices))


def _fit(line: Line, chosen: Mapping[str, shots.Shot]) -> Result:
    windows = {end: window for end, shot in chosen.items() if (window := shot.row.window_s)}
    return locate(
        line, {end: shot.samples for end, shot in chosen.items()}, windows=windows or None
    )


def _sequel(line: Line, last: Mapping[str, shots.Shot]) -> Result:
    if any(shot.shows_fault for shot in last.values()):
        return _fit(line, last)
    loaded = all(abs(shot.row.load_mw or 0) > MIN_LOAD_MW for shot in last.values())
    return Result("not_on_line", line_state="in_service" if loaded else "unknown")


def _with_sequel(first: Result, later: Result) -> Result:
    """Let a recloser's last record say how the line ended up."""
    if later.status == "located" and first.status != "located":
        return later
    if later.status == "located" and _is_elsewhere(first, later):
        end = later.from_terminal or ""
        message = (
            f"A later record points elsewhere, {distance(later.distances_km[end])} from {end}. "
            "If that is a second fault, split the event."
        )
        first = replace(first, warnings=(*first.warnings, Notice("second_fault", message)))
    if later.line_state == "unknown":
        return first
    if first.line_state != "out":
        return replace(first, line_state=later.line_state)
    held = later.line_state == "in_service"
    return replace(first, line_state=later.line_state, reclose="held" if held else "failed")


def _is_elsewhere(first: Result, later: Result) -> bool:
    slack_km = sum(r.interval_km[1] - r.interval_km[0] for r in (first, later) if r.interval_km)
    apart_km = max(abs(km - later.distances_km[end]) for end, km in first.distances_km.items())
    return apart_km > max(slack_km, 1.0)


def _save(
    event: Event, result: dict[str, Any], inputs: list[dict[str, Any]], revision_id: int | None
) -> None:
    standing = event.location
    if standing and standing.origin == Location.Origin.MANUAL and result["status"] != "located":
        message = f"The records do not confirm this place: {result['reason']}"
        restate(event, standing, Notice("not_confirmed", message))
    elif (
        standing
        and event.requested_by_id is None
        and (standing.result, standing.inputs, standing.line_revision_id)
        == (result, inputs, revision_id)
    ):
        save_event(event)  # A second device's record, say, that changed nothing.
    else:
        add_location(
            event,
            result,
            reason=event.request_reason,
            user=event.requested_by,
            inputs=inputs,
            line_revision_id=revision_id,
        )


def _listed(window_s: tuple[float, float] | None) -> list[float] | None:
    return list(window_s) if window_s else None
