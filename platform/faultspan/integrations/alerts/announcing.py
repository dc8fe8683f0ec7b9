"""Which watchers hear of a fault or an outage, so that each hears of it once.

What a target has been told is read from its alerts, which are written under the line's lock.
"""

from collections.abc import Iterator
from dataclasses import replace

from django.db.models import QuerySet

from faultspan.events.models import Event, Location
from faultspan.grid.models import Line
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.integrations.alerts.services import alert_target
from faultspan.integrations.alerts.wording import Story
from faultspan.outages.models import Observation, State
from faultspan.outages.services import lock_state
from faultspan.prepared import prepared


def announce_fault(event: Event) -> None:
    """Tell of a located fault, or of an unlocated one that left its line out."""
    if not _is_news(event):
        return
    is_located = event.status == Event.Status.LOCATED
    story = Story("located" if is_located else "out", event.line, event)
    for target in _watchers(event.line, "on_located"):
        knows = _told(target).filter(event=event).exists()
        if is_located:
            alert_target(replace(story, news="placed") if knows else story, target)
        elif not knows and story.state.is_out and _left_line_out(event):
            alert_target(story, target)


def announce_move(event: Event, previous: Location) -> None:
    if _is_news(event):
        story = Story("moved", event.line, event, previous)
        for target in _watchers(event.line, "on_moved"):
            alert_target(story, target)


def announce_danger(event: Event) -> None:
    """Tell every watcher that a conductor may be down, whether or not the line tripped."""
    if _is_news(event):
        story = Story("danger", event.line, event)
        for target in _watchers(event.line):
            if target.on_located or target.on_moved:
                alert_target(story, target)


def announce_outage(line: Line) -> None:
    """Tell those whom no alert has told that the line is out."""
    story = Story("out", line)
    for target in _watchers(line, "on_located"):
        state = story.state
        told = _told(target).filter(line=line, says_out=True, created_at__gte=state.changed_at)
        if state.outage and not told.exists():
            event = state.outage.event
            alert_target(replace(story, event=event if event and _is_news(event) else None), target)


def announce_return(line: Line) -> None:
    """Tell those who last heard that the line was out, and want to know."""
    story = Story("back", line)
    for target in _watchers(line, "on_back"):
        last = _told(target).filter(line=line).first()
        if last and last.says_out and story.state.value == State.IN_SERVICE:
            alert_target(story, target)


def _is_news(event: Event) -> bool:
    """Loading an archive, or running a line's past events again, must wake nobody."""
    return not (event.closed_at or event.historical)


def _left_line_out(event: Event) -> bool:
    return Observation.objects.filter(event=event, state=State.OUT).exists()


def _watchers(line: Line, wish: str | None = None) -> Iterator[Target]:
    lock_state(line.pk)
    watching = (target for target in active_watchers() if target.watches(line))
    return (target for target in watching if wish is None or getattr(target, wish))


@prepared
def active_watchers() -> QuerySet[Target]:
    return Target.objects.filter(is_active=True, crew=None)


def _told(target: Target) -> QuerySet[Alert]:
    return target.alerts.filter(order=None)
