from datetime import timedelta

from faultspan.accounts.models import ApiToken, AuditEntry
from faultspan.accounts.tokens import authenticate_token, issue_token, revoke_token
from faultspan.accounts.users import update_user


def test_a_token_works_until_revoked_and_its_secret_is_not_stored(engineer):
    token, secret = issue_token(engineer, "outage system")
    assert authenticate_token(secret).user == engineer
    assert authenticate_token(secret + "x") is None
    assert secret not in str([*ApiToken.objects.values(), *AuditEntry.objects.values()])

    revoke_token(token, engineer)

    assert authenticate_token(secret) is None


def test_an_expired_token_is_refused(engineer):
    _, secret = issue_token(engineer, "old", lifetime=timedelta(seconds=-1))

    assert authenticate_token(secret) is None


def test_a_disabled_users_token_is_refused(engineer):
    _, secret = issue_token(engineer, "laptop")
    update_user(engineer, None, is_active=False)

    assert authenticate_token(secret) is None
