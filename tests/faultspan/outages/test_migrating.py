from datetime import timedelta

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from faultspan.events.models import Change
from faultspan.jobs.models import Job
from faultspan.outages import history
from faultspan.outages.models import LineState
from tests.faultspan.outages.recorded import ago

#: Each line's events, oldest first, as the release kept them; and the state that they amount to.
LINES = {
    "no events": ([], "unknown"),
    "still out": ([{"line_state": "in_service"}, {"line_state": "out"}], "out"),
    "out twice, then back": (
        [*[{"line_state": "out"}] * 2, {"line_state": "in_service"}],
        "in_service",
    ),
    "closed while out": ([{"line_state": "out", "closed_at": ago(0)}], "unknown"),
    "said to be back": (
        [{"line_state": "in_service", "line_state_confirmed": True}, {"line_state": "out"}],
        "in_service",
    ),
}


@pytest.mark.django_db(transaction=True)
def test_the_states_of_events_become_those_of_lines_and_nothing_is_announced():
    executor = MigrationExecutor(connection)
    latest = executor.loader.graph.leaf_nodes()
    executor.migrate([("outages", "0001_initial")])
    try:
        loader = MigrationExecutor(connection).loader
        add_lines(loader.project_state(list(loader.applied_migrations)).apps)
    finally:
        MigrationExecutor(connection).migrate(latest)

    states = {state.line.name: state for state in LineState.objects.all()}
    assert {name: s.value for name, s in states.items()} == {n: s for n, (_, s) in LINES.items()}
    assert states["still out"].outage.event.occurred_at > ago(9.5 * 3600)
    assert states["out twice, then back"].line.outages.count() == 2
    for state in states.values():
        derived = history.outages_in(state.line.observations.all())
        stored = state.line.outages.reverse()
        assert [(o.began_at, o.ended_at) for o in stored] == [
            (o.began_at, o.ended_at) for o in derived
        ]
    assert not Job.objects.exists()
    assert not Change.objects.exists()


def add_lines(apps):
    for name, (events, _) in LINES.items():
        line = apps.get_model("grid", "Line")._base_manager.create(
            name=name, nominal_kv=230, frequency_hz=60, length_km=100
        )
        for hour, fields in enumerate(events):
            at = ago(10 * 3600) + timedelta(hours=hour)
            apps.get_model("events", "Event")._base_manager.create(
                line=line, occurred_at=at, status="located", **fields
            )
