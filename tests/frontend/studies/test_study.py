import gzip
from dataclasses import replace
from functools import cache

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from faultspan.grid.services import save_line
from faultspan.jobs.models import Job
from faultspan.studies import conf, services, tasks
from faultspan.studies.models import Study
from locators.study.summary import summarise
from locators.study.sweep import run_sweep
from tests import factories


@cache
def summary():
    return summarise(run_sweep(factories.physics_line(), fit_cases=1))


def finished(line):
    return Study.objects.create(
        line=line,
        line_revision=line.revision,
        state=Study.State.DONE,
        finished_at=timezone.now(),
        summary=summary(),
        cases=gzip.compress(b"earlier"),
    )


def url(name, line):
    return reverse(f"studies:{name}", args=[line.pk])


def test_an_engineer_runs_a_study_which_replaces_the_last(
    engineer_client, line, run_jobs, monkeypatch
):
    monkeypatch.setattr(conf, "STUDY_FIT_CASES", 0)
    finished(line)
    for _ in range(2):
        response = engineer_client.post(url("start", line), follow=True)
    assert "Waiting for a worker" in response.text
    assert engineer_client.get(url("cases", line)).content == b"earlier"
    job = Job.objects.get(name=tasks.run_study.name)
    assert job.queue == "bulk"

    run_jobs()
    job.refresh_from_db()
    assert job.progress > 0.9
    assert engineer_client.get(url("progress", line))["HX-Refresh"] == "true"
    assert "The methods compared" in engineer_client.get(url("line", line)).text
    rows = engineer_client.get(url("cases", line)).text.splitlines()
    assert len(rows) == 1 + Study.objects.get().summary["cases"]


def test_the_bar_shows_the_jobs_progress(viewer_client, line):
    study = services.start_study(line, None)
    Job.objects.filter(pk=study.job_id).update(state="running", progress=0.4, progress_note="Load")
    text = viewer_client.get(url("progress", line)).text
    assert 'value="40"' in text
    assert "Load" in text


def test_a_study_that_fails_says_so_and_can_be_run_again(engineer_client, line):
    tasks.run_study.on_give_up("out of time", study_id=services.start_study(line, None).pk)
    text = engineer_client.get(url("line", line)).text
    assert "did not finish: out of time" in text
    assert "Run the study" in text


def test_a_viewer_reads_but_cannot_start(viewer_client, line):
    assert "Run the study" not in viewer_client.get(url("line", line)).text
    assert viewer_client.post(url("start", line)).status_code == 403
    assert viewer_client.get(url("cases", line)).status_code == 404


def test_it_notes_that_the_line_has_changed(engineer_client, line):
    finished(line)
    assert "has changed" not in engineer_client.get(url("line", line)).text
    save_line(replace(line.to_physics(), nominal_kv=220), None)
    assert "has changed" in engineer_client.get(url("line", line)).text
    assert "has changed" in engineer_client.get(reverse("studies:index")).text


def test_errors_are_in_the_readers_units(client_for, line):
    finished(line)
    client = client_for(factories.make_user("viewer", units="mi"))
    miles = summary()["methods"][0]["realistic"]["p90_km"] / 1.609344
    assert f"within {miles:.2f} mi" in client.get(url("line", line), {"factor": "none such"}).text


def test_the_list_takes_no_more_queries_for_more_lines(
    engineer_client, line, django_assert_max_num_queries
):
    finished(line)
    with django_assert_max_num_queries(20) as few:
        engineer_client.get(reverse("studies:index"))
    count = len(few)
    for name in "ABC":
        finished(factories.make_line(name))
    with django_assert_max_num_queries(count):
        engineer_client.get(reverse("studies:index"))


@pytest.mark.browser
def test_choosing_a_factor_redraws_the_figure(page, log_in, viewer, line):
    finished(line)
    log_in(page, viewer)
    page.goto(url("line", line))
    expect(page.locator("#study-sweep[data-drawn]")).to_contain_text("km from ALDER")
    page.get_by_label("Factor", exact=True).select_option("Fault type")
    expect(page.locator("#study-sweep[data-drawn]")).to_contain_text("BCG")
