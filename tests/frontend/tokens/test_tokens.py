import pytest

from faultspan.accounts.tokens import authenticate_token, issue_token


def test_a_token_is_shown_once_and_can_be_revoked(viewer_client, viewer):
    response = viewer_client.post("/tokens/", {"name": "<b>GIS</b>", "days": 30})

    secret = response.context["secret"]
    assert secret in response.text
    assert "no-store" in response["Cache-Control"]
    token = authenticate_token(secret)
    assert (token.user, round((token.expires_at - token.created_at).total_seconds() / 86400)) == (
        viewer,
        30,
    )
    later = viewer_client.get("/tokens/").text
    assert secret not in later
    assert "<b>GIS" not in later

    viewer_client.post(f"/tokens/{token.pk}/revoke/")
    assert authenticate_token(secret) is None


def test_only_an_administrator_handles_other_users_tokens(
    viewer_client, administrator_client, viewer, engineer
):
    theirs, _ = issue_token(engineer, "Relay gateway")
    form = {"name": "OMS", "days": 7, "owner": engineer.pk}

    assert authenticate_token(viewer_client.post("/tokens/", form).context["secret"]).user == viewer
    assert "Relay gateway" not in viewer_client.get("/tokens/").text
    assert viewer_client.post(f"/tokens/{theirs.pk}/revoke/").status_code == 404

    secret = administrator_client.post("/tokens/", form).context["secret"]
    assert authenticate_token(secret).user == engineer
    assert administrator_client.post(f"/tokens/{theirs.pk}/revoke/").status_code == 302


@pytest.mark.browser
def test_a_new_token_works_in_the_api_browser(page, log_in, viewer, event):
    log_in(page, viewer)
    page.goto("/tokens/")
    page.get_by_label("Name").fill("Trial")
    page.get_by_role("button", name="Make token").click()
    secret = page.locator("#secret").inner_text()

    page.get_by_role("main").get_by_role("link", name="API reference").click()
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(secret)
    page.locator(".auth-container button[type=submit]").click()
    page.locator(".close-modal").click()
    operation = page.locator("#operations-events-events_list")
    operation.get_by_text("List events").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()

    assert "41.3 km from ALDER" in operation.locator(".live-responses-table").inner_text()
