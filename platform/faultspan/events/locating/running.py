"""Running the locator on an event's records."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from faultspan.events import signals
from faultspan.events.locating.locations import add_location, restate, save_event
from faultspan.events.locating.sequel import with_sequel
from faultspan.events.locating.shots import Inputs, shots_of
from faultspan.events.models import Event, Location
from faultspan.prepared import prepared
from locators.lightning.strokes import Strokes
from locators.locate import locate
from locators.record import Notice
from locators.result import Result

NO_RECORD = Result("undetermined", reason="the event has no record that can be used")


def locate_event(event_id: int) -> None:
    """Answer the event's latest request. No lock is held while the fit runs."""
    asked = next(iter(_waiting(event_id)), None)
    if asked is None:
        return
    result, inputs = _best_answer(asked)
    with transaction.atomic():
        # If another record came meanwhile, so did a job that will use it.
        for event in _hold_if_current(event_id, asked.request_number):
            event.locating = False
            _save(event, result.to_dict(), inputs.used, asked.line.revision_id)


@prepared
def _waiting(event_id: int) -> QuerySet[Event]:
    return Event.objects.select_related("line").filter(pk=event_id, locating=True)


@prepared
def _hold_if_current(event_id: int, request_number: int) -> QuerySet[Event]:
    held = Event.objects.select_related("line").select_for_update(no_key=True, of=["self"])
    return held.filter(pk=event_id, locating=True, request_number=request_number)


def _best_answer(event: Event) -> tuple[Result, Inputs]:
    """Try the shots in turn until one places the fault; failing that, keep the most wary."""
    if (shots := shots_of(event)) is None:
        return NO_RECORD, Inputs()
    offers = signals.strokes_wanted.send(Event, event=event)
    strokes: Any = next((strokes for _, strokes in offers if strokes is not None), None)
    first, answers = shots.group.first_fault, []
    for shot in shots.best_first():
        inputs = shots.inputs(shot)
        result = _locate(event, inputs, strokes if shot is first else None)
        if shot is not first and strokes is not None:
            # Lightning causes the first shot only, whichever shot gives the place.
            cause = _locate(event, shots.inputs(first), strokes)
            result = replace(
                result, lightning=cause.lightning, lightning_search=cause.lightning_search
            )
        answers.append((with_sequel(result, shots.group, shot), inputs))
        if result.status == "located":
            return answers[-1]
    return min(answers, key=lambda answer: answer[0].status == "not_on_line")


def _locate(event: Event, inputs: Inputs, strokes: Strokes | None) -> Result:
    result = NO_RECORD
    if inputs.used:
        result = locate(
            event.line.to_physics(),
            inputs.records,
            windows=inputs.windows or None,
            waves=inputs.waves or None,
            picks=inputs.picks or None,
            strokes=strokes,
        )
    return replace(result, warnings=(*result.warnings, *inputs.notices))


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
