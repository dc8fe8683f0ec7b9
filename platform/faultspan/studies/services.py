import gzip

from django.db import transaction

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock
from faultspan.grid.models import Line
from faultspan.studies.models import Study
from faultspan.studies.tasks import run_study


@transaction.atomic
def start_study(line: Line, user: User | None) -> Study:
    """Queue a study of the line as it now is, or return the one already under way."""
    lock(f"study {line.pk}")
    if study := line.studies.filter(state=Study.State.PENDING).first():
        return study
    study = line.studies.create(line_revision=line.revisions.latest("number"), requested_by=user)
    study.job = run_study.enqueue(study_id=study.pk)
    study.save(update_fields=["job"])
    audit.record(user, "study.started", line)
    return study


def cases_csv(study: Study) -> bytes:
    return gzip.decompress(study.cases)
