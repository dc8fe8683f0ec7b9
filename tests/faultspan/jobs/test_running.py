from datetime import timedelta

import pytest
from django.db import OperationalError, transaction
from django.utils import timezone

from faultspan.errors import Refused
from faultspan.jobs import processes, running
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.recovery import MAX_CRASHES, recover_abandoned
from faultspan.jobs.registry import Retry, in_backlog, job, named, report_progress

pytestmark = pytest.mark.django_db
ERRORS = {
    "bug": KeyError("x"),
    "refusal": Refused("no"),
    "retry": Retry("later", after_s=600),
    "outage": OperationalError("locked"),
}
given_up = []


@job(queue=Queue.BULK, attempts=2, on_give_up=lambda cause, error: given_up.append(cause))
def work(error):
    report_progress(0.5, "half way")
    if error:
        raise ERRORS[error]
    return {"answer": 42}


@job(queue=Queue.FAULTS)
def urgent():
    return in_backlog()


@pytest.fixture(autouse=True)
def _forget():
    given_up.clear()


def run_once():
    Job.objects.update(run_at=timezone.now())
    running.run(running.claim(Queue.values, "test"))
    return Job.objects.get()


def dead_process():
    return processes.own_name().rpartition("|")[0] + f"|{2**31 - 2}"


def test_a_job_keeps_its_result_and_progress():
    work.enqueue(error=None)
    row = run_once()

    assert (row.state, row.result, row.progress_note) == ("done", {"answer": 42}, "half way")


def test_a_job_rolls_back_with_its_transaction():
    with transaction.atomic():
        work.enqueue(error=None)
        transaction.set_rollback(True)

    assert not Job.objects.exists()


def test_a_waiting_job_is_reused_but_a_running_one_is_not():
    first = work.enqueue(error=None, delay_s=60)
    assert running.claim(Queue.values, "test") is None
    assert work.enqueue(error=None) == first == running.claim(Queue.values, "test")
    assert work.enqueue(error=None) != first


def test_faults_come_before_older_bulk_work():
    work.enqueue(error=None)
    assert urgent.enqueue() == running.claim(Queue.values, "test")
    assert running.claim([Queue.FAULTS], "test") is None


def test_live_work_overtakes_an_older_backlog():
    old = work.enqueue(error="bug", backlog=True)
    live = work.enqueue(error=None)

    assert [running.claim(Queue.values, "test") for _ in range(2)] == [live, old]


@pytest.mark.parametrize("requests", [(True, False), (False, True)])
def test_a_job_that_anyone_wants_live_is_live(requests):
    for backlog in requests:
        work.enqueue(error=None, backlog=backlog)

    assert not Job.objects.get().backlog


@pytest.mark.parametrize("backlog", [True, False])
def test_a_job_found_by_name_knows_whether_it_is_backlog(backlog):
    named(f"{__name__}.urgent").enqueue(backlog=backlog)

    assert (run_once().result, in_backlog()) == (backlog, False)


def test_a_failure_backs_off_and_then_gives_up():
    work.enqueue(error="bug")

    assert run_once().run_at > timezone.now()
    assert (run_once().state, given_up) == ("failed", ["KeyError: 'x'"])


def test_a_refusal_gives_up_at_once():
    work.enqueue(error="refusal")

    assert (run_once().state, given_up) == ("failed", ["no"])


@pytest.mark.parametrize("error", ["retry", "outage"])
def test_waiting_for_something_else_uses_no_attempt(error):
    work.enqueue(error=error)

    assert [(row.state, row.failures) for row in (run_once(), run_once())] == [("waiting", 0)] * 2


def test_a_job_that_keeps_killing_its_worker_is_set_aside():
    work.enqueue(error=None)
    for _ in range(MAX_CRASHES):
        assert running.claim(Queue.values, dead_process())
        assert recover_abandoned() == 1

    assert (Job.objects.get().state, given_up) == (
        "failed",
        ["the worker died or hung on it 3 times"],
    )


@pytest.mark.parametrize(
    ("local", "silent_s", "recovered"),
    [(False, 5, 0), (False, 20, 1), (True, 20, 0), (True, 100, 1)],
)
def test_a_silent_worker_loses_its_job(local, silent_s, recovered):
    work.enqueue(error=None)
    running.claim(Queue.values, processes.own_name() if local else "elsewhere|1")
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=silent_s))

    assert recover_abandoned() == recovered


def test_a_worker_taken_for_dead_cannot_undo_its_successor():
    work.enqueue(error="refusal")
    slow = running.claim(Queue.values, dead_process())
    recover_abandoned()
    running.claim(Queue.values, "successor")

    running.run(slow)

    assert (Job.objects.get().state, given_up) == ("running", [])
