from faultspan.accounts.models import User
from faultspan.imports import services
from faultspan.imports.models import Import
from faultspan.imports.plans import check_plan, stage
from faultspan.jobs.registry import Queue, job, periodic


def _back_to_draft(cause: str, import_id: int, **_: object) -> None:
    committing = Import.objects.filter(pk=import_id, state=Import.State.COMMITTING)
    committing.update(state=Import.State.DRAFT, cause=cause)


@job(queue=Queue.BULK, on_give_up=_back_to_draft)
def commit_import(import_id: int, user_id: int, fingerprint: str) -> None:
    if draft := Import.objects.filter(pk=import_id, state=Import.State.COMMITTING).first():
        plan = services.plan_of(draft)
        check_plan(plan, fingerprint)
        user = User.objects.filter(pk=user_id).first()
        services.finish(draft, stage(plan), user, expected=Import.State.COMMITTING)


@periodic(every_s=3600)
def discard_old_drafts() -> None:
    services.discard_old_drafts()
