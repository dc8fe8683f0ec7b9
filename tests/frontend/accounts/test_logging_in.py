from datetime import timedelta

from axes.models import AccessAttempt
from django.db.models import F
from django.urls import reverse

from faultspan.accounts import first_run
from faultspan.accounts.models import User
from tests.factories import PASSWORD

LOGIN = "/accounts/login/"
FIRST = {
    "username": "first",
    "password1": PASSWORD,
    "password2": PASSWORD,
    "units": "mi",
    "time_zone": "America/Denver",
}


def test_login_goes_on_to_the_page_asked_for(client, viewer):
    response = client.post(LOGIN, {"username": "viewer", "password": PASSWORD, "next": "/events/"})
    assert response.url == "/events/"


def test_login_never_goes_on_to_another_site(client, viewer):
    data = {"username": "viewer", "password": PASSWORD, "next": "https://elsewhere.example/"}
    assert client.post(LOGIN, data).url == "/"


def test_repeated_wrong_passwords_pause_logging_in(client, viewer, settings):
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post(LOGIN, {"username": "viewer", "password": "wrong"})
    response = client.post(LOGIN, {"username": "viewer", "password": PASSWORD})
    assert response.status_code == 429
    assert "Too many attempts" in response.text


def test_a_lock_out_ends_on_time_for_someone_who_keeps_trying(client, viewer, settings):
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post(LOGIN, {"username": "viewer", "password": "wrong"})

    answers = []
    for _ in range(4):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=4))
        answers.append(client.post(LOGIN, {"username": "viewer", "password": PASSWORD}).status_code)

    assert answers == [429, 429, 429, 302]


def test_logging_out_ends_the_session(viewer_client):
    viewer_client.post(reverse("accounts:logout"))
    assert viewer_client.get(reverse("accounts:preferences")).url.startswith(LOGIN)


def test_an_expired_login_moves_the_whole_page_not_a_panel(client, db):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/events/7/"}
    response = client.get(reverse("accounts:preferences"), headers=headers)
    assert response["HX-Redirect"] == f"{LOGIN}?next=/events/7/"


def test_the_login_page_points_to_the_setup_link_until_it_is_used(client, db):
    assert "no administrator yet" in client.get(LOGIN).text
    client.post(reverse("accounts:setup", args=[first_run.issue_secret()]), FIRST)
    assert "no administrator yet" not in client.get(LOGIN).text


def test_the_setup_link_makes_the_administrator_once(client, db):
    url = reverse("accounts:setup", args=[first_run.issue_secret()])
    client.post(url, FIRST)
    assert client.get(reverse("accounts:users")).status_code == 200
    assert client.post(url, {**FIRST, "username": "second"}).status_code == 404
    made = User.objects.values_list("username", "role", "units", "time_zone").get()
    assert made == ("first", "administrator", "mi", "America/Denver")


def test_a_weak_password_does_not_spend_the_link(client, db):
    secret = first_run.issue_secret()
    weak = {**FIRST, "password1": "short", "password2": "short"}
    assert "too short" in client.post(reverse("accounts:setup", args=[secret]), weak).text
    assert first_run.is_valid(secret)
