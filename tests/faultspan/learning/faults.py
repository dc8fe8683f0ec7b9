"""Events whose results carry simulated phasors, and crews' reports of them."""

from faultspan.dispatch import services as dispatch
from faultspan.dispatch.models import Crew
from faultspan.grid.services import save_line
from locators.result import EndReport
from tests.factories import make_event, physics_line
from tests.locators.learning.history import History, misstated

TRUE_LINE = physics_line()


def misfiled_line():
    return save_line(misstated(TRUE_LINE, z0=1.25), None)


def report(event, cause="lightning", **place):
    crew = Crew.objects.get_or_create(name="Crew North")[0]
    order = dispatch.dispatch(event, crew, by=None)
    return dispatch.report(order, by=None, cause=cause, **place)


def store(line, seen, reported_off_km=0.0):
    """Store an observation as an event, with a finding if it was confirmed."""
    ends = tuple(EndReport(name, phasors=phasors) for name, phasors in seen.ends.items())
    if not seen.found:
        return make_event(line, ends=ends, status="not_on_line" if seen.through else "located")
    event = make_event(line, seen.found.section_km, ends=ends, fault_type=seen.found.fault_type)
    report(event, section_km=seen.found.section_km + reported_off_km)
    return event


def confirm_faults(line, count=2):
    history = History(TRUE_LINE)
    return [store(line, history.confirmed()) for _ in range(count)]
