"""Storing a draft: at once if it is small, or else through a job."""

from django.db import transaction

from faultspan.accounts.models import User
from faultspan.imports import services
from faultspan.imports.models import Import
from faultspan.imports.plans import check_plan, stage
from faultspan.imports.tasks import commit_import

#: More lines than this are stored by a worker, not while the browser waits.
MAX_LINES_AT_ONCE = 20


def commit(draft: Import, user: User, fingerprint: str) -> None:
    """Store what the preview with this fingerprint showed."""
    services.check_state(draft, Import.State.DRAFT)
    plan = services.plan_of(draft)
    check_plan(plan, fingerprint)
    if len(plan.entries) <= MAX_LINES_AT_ONCE:
        services.finish(draft, stage(plan), user, expected=Import.State.DRAFT)
        return
    with transaction.atomic():
        services.begin_commit(draft)
        commit_import.enqueue(import_id=draft.pk, user_id=user.pk, fingerprint=fingerprint)
