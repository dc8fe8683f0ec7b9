"""Bringing the stored problems into step with what the checks find."""

import logging
import time
from collections.abc import Callable, Sequence

from django.db import InterfaceError, OperationalError

from faultspan.health import services
from faultspan.health.checks import CHECKS
from faultspan.health.models import Problem
from faultspan.health.symptoms import CannotTell, Check, Symptom

logger = logging.getLogger(__name__)


class Reviewer:
    """Remembers how long each symptom has lasted, so that a flicker makes no alert."""

    def __init__(
        self, checks: Sequence[Check] = CHECKS, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.checks, self.clock = checks, clock
        self.next_at = {check.kind: clock() + check.after_s for check in checks}
        #: By kind and subject: since when what is found has differed from what is stored.
        self.differing: dict[str, dict[str, float]] = {}

    def review(self) -> None:
        for check in self.checks:
            if self.clock() >= self.next_at[check.kind]:
                self.next_at[check.kind] = self.clock() + check.every_s
                self._run(check)

    def forget(self) -> None:
        """Call after a time without reviews, in which anything may have come and gone."""
        self.differing.clear()

    def _run(self, check: Check) -> None:
        try:
            self._reconcile(check, {symptom.subject: symptom for symptom in check.find()})
        except CannotTell:
            self.differing.pop(check.kind, None)
        except (OperationalError, InterfaceError):
            raise
        except Exception:  # One broken check must not blind the others.
            logger.exception("The %s check failed", check.kind)

    def _reconcile(self, check: Check, found: dict[str, Symptom]) -> None:
        stored = {row.subject: row for row in Problem.objects.open().filter(kind=check.kind)}
        for subject in found.keys() & stored.keys():
            services.update_problem(stored[subject], found[subject])
        now, before = self.clock(), self.differing.get(check.kind, {})
        differing = {key: before.get(key, now) for key in sorted(found.keys() ^ stored.keys())}
        self.differing[check.kind] = differing
        for subject in [key for key, at in differing.items() if now - at >= check.patience_s]:
            if subject in found:
                services.open_problem(services.from_symptom(check.kind, found[subject]))
            else:
                services.clear_problem(stored[subject])
            del differing[subject]
