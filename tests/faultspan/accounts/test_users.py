import pytest
from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.utils import timezone
from typer.testing import CliRunner

from faultspan.accounts import first_run, users
from faultspan.accounts.access import requires
from faultspan.accounts.models import AuditEntry, SetupLink, User
from faultspan.accounts.roles import Capability
from faultspan.accounts.tokens import authenticate_token
from faultspan.cli import build_app
from faultspan.errors import Refused
from tests.factories import PASSWORD

pytestmark = pytest.mark.django_db


def command(*arguments, stdin=None):
    return CliRunner().invoke(build_app(["user"]), ["user", *arguments], input=stdin)


def test_a_view_admits_only_roles_with_its_capability(rf, dispatcher, crew):
    view, request = requires(Capability.DISPATCH)(lambda _: HttpResponse()), rf.get("/")
    request.user = dispatcher
    assert (view(request).status_code, view.capability) == (200, "dispatch")

    request.user = crew
    with pytest.raises(PermissionDenied):
        view(request)


def test_the_setup_link_works_once():
    secret, spare = first_run.issue_secret(), first_run.issue_secret()
    with pytest.raises(Refused, match="too short"):
        first_run.create_administrator(secret, "chief", "x1")

    assert first_run.create_administrator(secret, "chief", PASSWORD).can(Capability.ADMINISTER)

    assert first_run.issue_link() is None
    with pytest.raises(Refused, match="has been used"):
        first_run.create_administrator(spare, "second", PASSWORD)


def test_the_setup_link_expires():
    secret = first_run.issue_secret()
    SetupLink.objects.update(expires_at=timezone.now())

    assert not first_run.is_valid(secret)


def test_an_administrator_who_cannot_log_in_does_not_use_up_the_link():
    users.add_user("robot", "administrator")

    assert first_run.issue_link()


@pytest.mark.parametrize("change", [{"role": "viewer"}, {"is_active": False}])
def test_the_last_administrator_stays(administrator, change):
    with pytest.raises(Refused, match="only administrator"):
        users.update_user(administrator, administrator, **change)

    assert users.administrators().get() == administrator


def test_guessing_passwords_locks_the_name_out_and_is_audited(rf, viewer, settings):
    for _ in range(settings.AXES_FAILURE_LIMIT):
        authenticate(rf.post("/"), username="viewer", password="a guess")
    assert authenticate(rf.post("/"), username="viewer", password=PASSWORD) is None
    assert AuditEntry.objects.filter(action="user.login_failed", target_label="viewer").count() > 4

    command("password", "viewer", "--password-stdin", stdin="another long password\n")

    assert authenticate(rf.post("/"), username="viewer", password="another long password") == viewer


def test_user_add_prints_the_token_last():
    done = command("add", "oms", "--role", "dispatcher", "--token")

    assert authenticate_token(done.stdout.splitlines()[-1]).user.role == "dispatcher"
    assert not User.objects.get().has_usable_password()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["VIEWER"], "already a user"), (["x", "--role", "boss"], "no role boss")],
)
def test_user_add_explains_a_refusal(viewer, arguments, cause):
    done = command("add", *arguments)

    assert (done.exit_code, cause in done.stderr) == (2, True)
