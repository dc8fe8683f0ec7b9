import re
from datetime import timedelta
from pathlib import Path

import pytest
from django.db.models.functions import Now
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from faultspan.accounts.tokens import issue_token, revoke_token
from faultspan.events.receiving.intake import accept_files
from faultspan.integrations.folders.models import Folder
from faultspan.jobs.models import Job, Lease
from faultspan.jobs.tasks import ping
from faultspan.operations.probe import duty_complaint

LONG_AGO = timezone.now() - timedelta(minutes=5)


@pytest.fixture
def scrape(client, viewer):
    headers = {"Authorization": f"Bearer {issue_token(viewer, 'prometheus')[1]}"}

    def scrape():
        families = text_string_to_metric_families(client.get("/metrics", headers=headers).text)
        return {
            " ".join([sample.name, *sample.labels.values()]): sample.value
            for family in families
            for sample in family.samples
        }

    return scrape


def test_they_show_the_whole_installations_state(scrape, event, run_jobs, tmp_path):
    before = scrape()
    accept_files([("junk.bin", b"junk")])
    run_jobs()
    Job.objects.filter(pk=ping.enqueue().pk).update(run_at=timezone.now() - timedelta(minutes=5))
    Lease.objects.create(name="scheduler", holder="another machine", renewed_at=Now())
    Folder.objects.create(name="Relays", path=str(tmp_path), changed_at=LONG_AGO)

    after = scrape()

    assert after.keys() == before.keys()
    assert after["faultspan_events located"] == after["faultspan_locations_total"] == 1
    assert after["faultspan_queue_wait_seconds faults"] >= 300
    for name in (
        "files_total",
        "inbox_items",
        "scheduler_up",
        "folders stalled",
        "jobs faults waiting",
    ):
        assert (before[f"faultspan_{name}"], after[f"faultspan_{name}"]) == (0, 1), name


def test_a_revoked_token_is_refused(client, viewer):
    token, secret = issue_token(viewer, "prometheus")
    revoke_token(token, None)

    assert client.get("/metrics", headers={"Authorization": f"Bearer {secret}"}).status_code == 401


def test_the_manual_names_each_metric_and_no_other(scrape):
    manual = (Path(__file__).parents[3] / "docs/health.md").read_text(encoding="utf-8")

    assert set(re.findall(r"\bfaultspan_[a-z_]+", manual)) == {key.split()[0] for key in scrape()}


def test_a_queue_is_unhealthy_only_when_jobs_wait_and_no_worker_is_at_them(db):
    assert duty_complaint("faults") is None
    Job.objects.filter(pk=ping.enqueue().pk).update(run_at=LONG_AGO)
    assert (duty_complaint("faults"), duty_complaint("bulk")) == (
        "no worker takes the faults jobs",
        None,
    )

    Job.objects.create(queue="faults", state="running", heartbeat_at=Now())
    assert duty_complaint("faults") is None


def test_the_scheduler_is_unhealthy_once_its_lease_lapses(db):
    Lease.objects.create(name="scheduler", holder="another machine", renewed_at=Now())
    assert duty_complaint("scheduler") is None

    Lease.objects.update(renewed_at=LONG_AGO)
    assert duty_complaint("scheduler") == "no scheduler is running"
