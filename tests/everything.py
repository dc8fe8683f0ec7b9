"""An installation with a row in every table, for tests that must cover all of it."""

import gzip
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

from faultspan.accounts.roles import Role
from faultspan.accounts.tokens import issue_token
from faultspan.basemap.models import Background
from faultspan.dispatch import links, patrol
from faultspan.events.models import MergeSuggestion, Record
from faultspan.events.receiving.intake import accept_files
from faultspan.health.models import Expectation, Problem
from faultspan.imports import services as imports
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.streams.models import Stream
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint
from faultspan.jobs.running import run_inline
from faultspan.learning.models import Proposal
from faultspan.operations.models import Identity
from faultspan.studies.models import Study
from ingest.assets.line_file import dump_line
from locators.lightning.strokes import to_ns
from tests import factories
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order, make_photo
from tests.locators.lightning.storms import as_ualf, strokes_at

AWKWARD = "Zürich–東京 \"'\\ %s\n\U0001f329"


def make_everything():
    """Return the rows by name. The deliveries' jobs are left waiting, and must not be run."""
    made = SimpleNamespace(users={role: factories.make_user(role) for role in Role.values})
    made.user = made.users["viewer"]
    made.tokens = {role: issue_token(user, "robot") for role, user in made.users.items()}
    Identity.objects.create(user=made.user, issuer="https://login.invalid", subject="1")
    _add_faults(made)
    _add_integrations(made)
    _add_orders(made)
    _add_engineering(made)
    return made


def _add_faults(made):
    made.line = factories.make_line()
    records = factories.fault_records(made.line.to_physics())
    files = factories.comtrade_files(records["ALDER"], "alder")
    files |= factories.comtrade_files(records["BIRCH"], "birch")
    files |= factories.comtrade_files(records["BIRCH"], "unknown", station="ELM")
    strokes = as_ualf(strokes_at(to_ns(factories.START), (-9, 20, 1), (9, 70, 2)))
    accept_files([("strokes.txt", strokes)])
    run_inline()
    made.upload = accept_files([*files.items(), ("junk.bin", bytes(range(256)))], user=made.user)
    run_inline()
    made.event = made.line.events.get()
    made.record = made.event.records.first()
    made.file = made.record.files.first()
    made.inbox_record = Record.objects.waiting().get()
    made.inbox_file = made.upload.files.get(name="junk.bin")
    made.other_event = factories.make_event(made.line, 70, factories.START + timedelta(hours=1))
    made.suggestion = MergeSuggestion.objects.create(event=made.event, other=made.other_event)
    spare = factories.make_line("Spare", terminals=_without_recorders(made.line), towers=())
    spare.taps.create(node="ALDER", rating_mva=10)
    spare.sections.get().mutuals.create(other_line="X", r0m_ohm_per_km=0.2, x0m_ohm_per_km=0.7)


def _without_recorders(line):
    return tuple(replace(terminal, recorders=()) for terminal in line.to_physics().terminals)


def _add_integrations(made):
    made.endpoint = Endpoint.objects.create(
        name="Outages", url="https://outages.invalid/", topics=["dispatched"]
    )
    made.allowed_host = AllowedHost.objects.create(entry="outages.invalid")
    made.delivery = Delivery.objects.create(endpoint=made.endpoint, topic="located", body="{}")
    made.target = Target.objects.create(name="Control room", email="control@utility.invalid")
    made.target.lines.add(made.line)
    made.alert = Alert.objects.create(target=made.target, subject="Fault", body=AWKWARD)
    Background.objects.create()
    made.problem = Problem.objects.create(kind="inbox", headline=AWKWARD, path="/inbox/")
    Expectation.objects.create(terminal=made.record.terminal, device="R1", hours=24)
    made.stream = Stream.objects.create(name="PDC", host="pdc.invalid", is_active=False)
    made.folder = Folder.objects.create(name="Relays", path="/records", is_active=False)
    made.folder.seen.create(key="0" * 64, size=2**40, modified_ns=2**62 + 1, outcome="taken")


def _add_orders(made):
    made.crew = make_crew(members=[made.users["crew"]], latitude=0.1 + 0.2, longitude=1e-300)
    made.order = make_order(made.event, made.crew, made.users["dispatcher"], note=AWKWARD)
    made.link = links.issue(made.order, by=None).split("/")[-2]
    patrol.check_tower(made.order, patrol.TowerName("S1", "T42"), True, by=None)
    made.finding = make_finding(made.order, photos=[make_photo()])
    made.photo = made.finding.photos.get()


def _add_engineering(made):
    line, engineer = made.line, made.users["engineer"]
    text = dump_line(line.to_physics()).encode()
    made.draft = imports.save_draft({"line.yaml": text}, {}, None)
    made.proposal = Proposal.objects.create(
        line=line, based_on=line.revision, state="failed", created_by=engineer
    )
    made.study = Study.objects.create(
        line=line, line_revision=line.revision, state="failed", cases=gzip.compress(b"km\n1\n")
    )
