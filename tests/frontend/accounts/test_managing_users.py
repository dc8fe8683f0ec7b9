from django.urls import reverse

from faultspan.accounts import audit
from faultspan.accounts.models import User
from tests.factories import PASSWORD


def add(client, username):
    data = {"username": username, "role": "crew", "password1": PASSWORD, "password2": PASSWORD}
    return client.post(reverse("accounts:add_user"), data, follow=True)


def edit(client, user, **data):
    return client.post(reverse("accounts:edit_user", args=[user.pk]), data, follow=True)


def test_a_new_user_is_listed_and_audited(administrator_client):
    assert "north" in add(administrator_client, "north").text
    assert User.objects.get(username="north").check_password(PASSWORD)
    trail = administrator_client.get(reverse("accounts:audit"), {"q": "added north"})
    assert [entry.actor for entry in trail.context["page"]] == ["administrator"]


def test_a_name_that_differs_only_in_case_is_refused(administrator_client, viewer):
    assert "already a user named" in add(administrator_client, "VIEWER").text


def test_a_new_role_applies_at_once(administrator_client, viewer_client, viewer):
    assert viewer_client.get(reverse("accounts:users")).status_code == 403
    edit(administrator_client, viewer, role="administrator", is_active="on")
    assert viewer_client.get(reverse("accounts:users")).status_code == 200


def test_a_disabled_user_is_logged_out(administrator_client, viewer_client, viewer):
    edit(administrator_client, viewer, role="viewer")
    assert viewer_client.get(reverse("accounts:preferences")).status_code == 302


def test_setting_a_password_keeps_the_administrator_logged_in(administrator_client, viewer):
    page = edit(administrator_client, viewer, role="viewer", is_active="on", password="x7" * 8)
    assert "viewer is saved" in page.text
    viewer.refresh_from_db()
    assert viewer.check_password("x7" * 8)


def test_the_last_administrator_stays(administrator_client, administrator):
    page = edit(administrator_client, administrator, role="viewer", is_active="on")
    assert "only administrator" in page.text
    administrator.refresh_from_db()
    assert administrator.role == "administrator"


def test_the_trail_shows_markup_as_text(administrator_client):
    audit.record(None, "order.noted", actor="<b>crew</b>", note="<script>alert(1)</script>")
    text = administrator_client.get(reverse("accounts:audit")).text
    assert "&lt;b&gt;crew" in text
    assert "&lt;script&gt;alert" in text
