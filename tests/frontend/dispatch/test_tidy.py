from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from faultspan.dispatch.queries import open_faults
from tests.factories import make_event
from tests.faultspan.dispatch.factories import make_crew, make_order


def test_it_closes_only_old_faults_that_nobody_attends(event, line, dispatcher_client, run_jobs):
    last_month = timezone.now() - timedelta(days=30)
    _, attended, attended_late = (make_event(line, occurred_at=last_month) for _ in range(3))
    make_order(attended)
    assert "Close 2 faults" in dispatcher_client.get(reverse("dispatch:tidy")).text
    dispatcher_client.post(reverse("dispatch:tidy"), {"days": 7})
    make_order(attended_late, make_crew("Crew South"))
    run_jobs()
    assert set(open_faults()) == {event, attended, attended_late}
