import gzip

from django.db import transaction
from django.utils import timezone

from faultspan.jobs.registry import Queue, job, report_progress
from faultspan.studies import conf
from faultspan.studies.models import Study
from ingest.assets.spreadsheet import write_csv
from locators.study.summary import summarise
from locators.study.sweep import run_sweep


def _give_up(cause: str, study_id: int) -> None:
    pending = Study.objects.filter(pk=study_id, state=Study.State.PENDING)
    pending.update(state=Study.State.FAILED, cause=cause, finished_at=timezone.now())


@job(queue=Queue.BULK, attempts=2, on_give_up=_give_up)
def run_study(study_id: int) -> None:
    pending = Study.objects.filter(pk=study_id, state=Study.State.PENDING)
    if (study := pending.first()) is None:
        return
    line = study.line_revision.to_physics()
    sweep = run_sweep(line, fit_cases=conf.STUDY_FIT_CASES, progress=report_progress)
    summary, cases = summarise(sweep), gzip.compress(write_csv(*sweep.table()), compresslevel=6)
    with transaction.atomic():
        pending.update(
            state=Study.State.DONE, summary=summary, cases=cases, finished_at=timezone.now()
        )
        Study.objects.filter(line_id=study.line_id, pk__lt=study.pk).delete()
