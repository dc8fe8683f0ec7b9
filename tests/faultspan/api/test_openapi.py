"""Generated requests against the OpenAPI document.

They cannot make the server contact anything: it runs in this process behind the network fence, no
job runs, and each request is rolled back. ``FAULTSPAN_TEST_EXAMPLES=200`` makes a longer run.
"""

import json
import os

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from faultspan.accounts.tokens import issue_token
from faultspan.api.browser import document
from faultspan.api.throttling import LocateLimit, RequestLimit
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew
from faultspan.events.receiving.intake import accept_files

EXAMPLES = int(os.environ.get("FAULTSPAN_TEST_EXAMPLES", 3))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


def test_the_document_is_valid_and_nothing_was_guessed():
    GENERATOR_STATS.reset()

    validate_schema(json.loads(json.dumps(document.__wrapped__())))

    assert not GENERATOR_STATS


@pytest.fixture
def schema(db, monkeypatch):
    for limit in (RequestLimit, LocateLimit):
        monkeypatch.setattr(limit, "per_minute", 0)
    loaded = schemathesis.openapi.from_dict(json.loads(json.dumps(document())))
    loaded.app = get_wsgi_application()
    # As Django's own test client does: closing the connection would end the test's transaction.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield loaded
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.fixture
def real_ids(order, dispatcher):
    """Rows that exist, by resource and by key, so that requests get further than a 404."""
    other = services.dispatch(
        order.event, services.save_crew(Crew(name="South"), by=None), by=None, aware_of=[order.pk]
    )
    finding = services.report(other, by=dispatcher, cause="ice", structure="T42")
    upload = accept_files([("a.cfg", b"text")])
    ids = {"line": order.event.line_id, "event": order.event_id, "crew": order.crew_id}
    ids |= {"order": order.pk, "finding": finding.pk, "file": upload.files.get().pk}
    return ids | {
        "line_id": ids["line"],
        "uuid": str(upload.uuid),
        "number": 1,
        "terminal": "ALDER",
    }


def use_real_ids(case, ids):
    ids = ids | {"id": ids.get(case.path.split("/")[3].removesuffix("s"))}
    for values in (case.path_parameters, case.body):
        if isinstance(values, dict):
            values.update({key: ids[key] for key in values.keys() & ids.keys()})


def test_no_request_gives_a_server_error_or_an_undocumented_answer(schema, real_ids, engineer):
    _, secret = issue_token(engineer, "fuzz")
    headers = {"Authorization": f"Bearer {secret}", "Accept-Encoding": "identity"}
    statuses = set()

    def exercise(cases):
        @seed(7)
        @settings(
            max_examples=EXAMPLES,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(cases, st.sampled_from([True, True, False]))
        def send(case, is_real):
            if is_real:
                use_real_ids(case, real_ids)
            with transaction.atomic():
                response = case.call(headers=headers)
                transaction.set_rollback(True)
            case.validate_response(response, checks=CHECKS)
            statuses.add(response.status_code)

        send()

    for operation in schema.get_all_operations():
        exercise(st.one_of([operation.ok().as_strategy(mode) for mode in GenerationMode]))

    assert statuses >= {200, 201, 400, 404}
