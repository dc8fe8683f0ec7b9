from dataclasses import replace

import pytest
from django.urls import reverse

from faultspan.learning import services
from locators.locate import locate
from locators.result import EndReport
from tests.factories import make_event
from tests.faultspan.learning.faults import TRUE_LINE, misfiled_line
from tests.locators.learning.history import History
from tests.locators.waves.records import timed, waves_of


def propose(line, engineer, run_jobs):
    proposal = services.request_proposal(line, engineer)
    run_jobs()
    proposal.refresh_from_db()
    return proposal


def test_faults_placed_by_waves_teach_impedances_with_no_crew(engineer, run_jobs):
    line, history = misfiled_line(), History(TRUE_LINE)
    for _ in range(2):
        seen = history.confirmed()
        placed = locate(TRUE_LINE, waves_of(TRUE_LINE, seen.found.section_km))
        ends = tuple(EndReport(name, phasors=phasors) for name, phasors in seen.ends.items())
        make_event(line, ends=ends, fault_type=seen.found.fault_type, evidence=placed.evidence)

    proposal = propose(line, engineer, run_jobs)

    assert [row["kind"] for row in proposal.report["evidence"]] == ["waves", "waves"]
    learnt = services.accept(proposal, engineer).to_physics()
    assert learnt.sections[0].z0_ohm_per_km.imag == pytest.approx(1.31, rel=0.04)


def test_through_faults_propose_a_travel_time_and_a_delay(line, engineer, run_jobs, client):
    given = line.to_physics()
    true_us = round(given.length_km / 0.2925, 1)
    true = timed(given, BIRCH=2.0, **{given.sections[0].name: true_us})
    for bus in ("ALDER", "BIRCH"):
        seen = locate(given, waves_of(true, bus=bus))
        make_event(line, status="not_on_line", ends=seen.ends, fronts=seen.fronts)

    proposal = propose(line, engineer, run_jobs)

    client.force_login(engineer)
    assert "Wave delay at BIRCH" in client.get(reverse("learning:proposals", args=[line.pk])).text
    learnt = services.accept(proposal, engineer).to_physics()
    assert learnt.sections[0].travel_time_us == pytest.approx(true_us, abs=0.3)
    assert learnt.terminal("BIRCH").wave_delay_us == pytest.approx(2.0, abs=0.3)
    assert replace(learnt, sections=given.sections, terminals=given.terminals) == given
