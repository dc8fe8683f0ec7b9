from django.urls import reverse

from tests.factories import PASSWORD

NEW_PASSWORD = "another long password"


def test_preferences_are_saved_and_nothing_else(viewer_client, viewer):
    data = {"units": "mi", "time_zone": "Asia/Tokyo", "role": "administrator"}
    viewer_client.post(reverse("accounts:preferences"), data)
    viewer.refresh_from_db()
    assert (viewer.units, viewer.time_zone, viewer.role) == ("mi", "Asia/Tokyo", "viewer")


def test_an_unknown_zone_is_refused(viewer_client):
    data = {"units": "km", "time_zone": "Moon/Base"}
    assert "valid choice" in viewer_client.post(reverse("accounts:preferences"), data).text


def change_password(client, old):
    data = {"old_password": old, "new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    return client.post(reverse("accounts:password"), data)


def test_a_new_password_ends_other_logins_but_not_this_one(client_for, viewer):
    here, elsewhere = client_for(viewer), client_for(viewer)
    change_password(here, PASSWORD)
    assert here.get(reverse("accounts:preferences")).status_code == 200
    assert elsewhere.get(reverse("accounts:preferences")).status_code == 302


def test_a_new_password_needs_the_old_one(viewer_client, viewer):
    assert "entered incorrectly" in change_password(viewer_client, "wrong").text
    viewer.refresh_from_db()
    assert viewer.check_password(PASSWORD)
