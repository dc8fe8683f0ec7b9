"""Two dispatchers at one instant, each on a connection of their own."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import connection

from faultspan.dispatch import services
from faultspan.dispatch.errors import Conflict
from faultspan.dispatch.models import Order
from tests.factories import make_event, make_line
from tests.faultspan.dispatch.factories import make_crew


@pytest.mark.parametrize("shared", ["fault", "crew"])
def test_only_one_of_two_orders_is_made(transactional_db, monkeypatch, shared):
    line = make_line()
    events = [make_event(line)] * 2 if shared == "fault" else [make_event(line), make_event(line)]
    crews = [make_crew()] * 2 if shared == "crew" else [make_crew("One"), make_crew("Two")]
    both_have_checked, add_step = Barrier(2, timeout=0.5), services.add_step

    def add_step_late(*args):
        # Without a lock both get here, past the check. With one, the first waits in vain.
        with suppress(BrokenBarrierError):
            both_have_checked.wait()
        add_step(*args)

    def send(event, crew):
        try:
            return services.dispatch(event, crew, by=None).status
        except Conflict:
            return "refused"
        finally:
            connection.close()

    monkeypatch.setattr(services, "add_step", add_step_late)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(send, events, crews)) == ["assigned", "refused"]
    assert Order.objects.count() == 1
