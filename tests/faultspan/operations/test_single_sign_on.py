from urllib.parse import unquote_plus

import pytest
from django.contrib.auth import get_user
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from faultspan.accounts.models import AuditEntry, User
from faultspan.operations.oidc.conf import library_settings
from tests.factories import PASSWORD, make_user
from tests.faultspan.operations.provider import enable_single_sign_on, signing_key
from tests.network import fence, serve  # noqa: F401

BASIC, POST = "client_secret_basic", "client_secret_post"


@pytest.fixture
def provider(db, settings, serve):  # noqa: F811
    return enable_single_sign_on(settings, serve)


def sign_on(client, provider, then="/lines/"):
    callback = provider.authorise(client.get("/oidc/start/", {"next": then})["Location"])
    return client.get(callback, follow=True)


def test_a_newcomer_becomes_a_viewer_and_lands_where_they_were_going(client, provider):
    assert "/oidc/start/" in client.get("/accounts/login/").text
    provider.person |= {"role": "administrator", "given_name": "Line"}

    response = sign_on(client, provider)

    user = get_user(client)
    assert (user.username, user.role, user.email) == ("planner", "viewer", "p@utility.example")
    assert not user.has_usable_password()
    assert response.redirect_chain == [("/lines/", 302)]


def test_a_user_keeps_their_account_and_role_when_renamed_at_the_provider(client, provider):
    sign_on(Client(), provider)
    User.objects.update(role="engineer")
    provider.person |= {"preferred_username": "other", "email": "other@utility.example"}

    sign_on(client, provider)

    assert (get_user(client).role, User.objects.count()) == ("engineer", 1)


def test_the_same_name_and_address_do_not_open_an_existing_account(client, provider):
    make_user("administrator", "Planner", email="p@utility.example")

    sign_on(client, provider)

    assert (get_user(client).username, get_user(client).role) == ("planner-2", "viewer")


def test_a_disabled_user_is_logged_out_and_kept_out(client, provider):
    sign_on(client, provider)
    User.objects.update(is_active=False)

    assert client.get("/lines/").status_code == 302
    assert "Your account is disabled" in sign_on(client, provider).text
    assert get_user(client).is_anonymous


@pytest.mark.parametrize(
    "changes",
    [
        {"aud": "another"},
        {"iss": "https://other.invalid"},
        {"exp": 1},
        {"nonce": "x"},
        {"sub": "2"},
    ],
    ids=lambda changes: min(changes),
)
def test_a_token_meant_for_something_else_is_refused(client, provider, changes):
    provider.token_changes = changes

    response = sign_on(client, provider)

    assert response.redirect_chain == [("/accounts/login/", 302)]
    assert not User.objects.exists()
    assert AuditEntry.objects.get().action == "user.login_failed"


def exchanges(provider):
    return sum(request.path == "/token" for request in provider.received)


@pytest.mark.parametrize(
    ("registered", "listed"), [(BASIC, [BASIC, POST]), (POST, [BASIC, POST]), (POST, None)]
)
def test_the_secret_is_sent_the_way_that_the_client_was_registered(
    client, provider, registered, listed
):
    provider.method, provider.methods = registered, listed

    sign_on(client, provider)

    assert get_user(client).is_authenticated


def test_a_chosen_method_is_the_only_one_tried(client, provider, settings):
    provider.methods, settings.OIDC_AUTH_METHOD = [BASIC, POST], BASIC
    sign_on(client, provider)
    assert (get_user(client).is_authenticated, exchanges(provider)) == (True, 1)

    settings.OIDC_AUTH_METHOD = POST
    assert "Single sign-on failed" in sign_on(Client(), provider).text
    assert exchanges(provider) == 2


@pytest.mark.parametrize(("decode", "tries"), [(unquote_plus, 1), (str, 2)])
def test_a_secret_with_plus_or_percent_is_form_encoded(client, provider, settings, decode, tries):
    provider.secret = settings.OIDC_RP_CLIENT_SECRET = "a+b%2F="
    provider.decode = decode

    sign_on(client, provider)

    assert (get_user(client).is_authenticated, exchanges(provider)) == (True, tries)


def test_a_token_signed_with_another_key_is_refused(client, provider):
    provider.key = signing_key("another")

    assert "Single sign-on failed" in sign_on(client, provider).text
    assert not User.objects.exists()


def test_a_callback_works_only_in_the_browser_that_began_it(client, provider):
    callback = provider.authorise(client.get("/oidc/start/")["Location"])

    assert "has expired" in Client().get(callback, follow=True).text
    assert not User.objects.exists()


def test_a_login_does_not_lead_to_another_site(client, provider):
    assert sign_on(client, provider, "https://other.invalid/").redirect_chain == [("/", 302)]


def test_passwords_work_while_the_provider_is_down(client, provider, viewer):
    provider.answer = lambda handler: handler.send_error(503)

    assert "log in with a password" in client.get("/oidc/start/", follow=True).text
    client.post("/accounts/login/", {"username": "viewer", "password": "wrong"})
    client.post("/accounts/login/", {"username": "viewer", "password": PASSWORD})

    assert get_user(client) == viewer
    assert len(provider.received) == 1


def test_it_is_off_unless_configured(client, db):
    assert "single sign-on" not in client.get("/accounts/login/").text
    assert client.get("/oidc/start/").status_code == 404


def test_incomplete_settings_are_refused(monkeypatch):
    with pytest.raises(ImproperlyConfigured, match="https"):
        library_settings("http://login.invalid")
    with pytest.raises(ImproperlyConfigured, match="FAULTSPAN_OIDC_CLIENT_ID"):
        library_settings("https://login.invalid")
    monkeypatch.setenv("FAULTSPAN_OIDC_AUTH_METHOD", "basic")
    with pytest.raises(ImproperlyConfigured, match=f"{BASIC} or {POST}"):
        library_settings("https://login.invalid")
