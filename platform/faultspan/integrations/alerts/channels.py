"""The two ways to reach a person. Both send plain text, and neither lets a secret into a log."""

import logging
import re
import smtplib
from typing import TYPE_CHECKING

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage

from faultspan.integrations.outbox import NotDelivered

if TYPE_CHECKING:
    from apprise import Apprise

APPRISE_TIMEOUT_S = 30
HTTP_STATUS = re.compile(r"\berror=(\d{3})\b")


def send_email(address: str, subject: str, body: str) -> str:
    if not settings.EMAIL_ENABLED:
        raise NotDelivered("No mail server is set. Set FAULTSPAN_EMAIL_URL.", final=True)
    message = EmailMessage(
        subject, body, to=[address], headers={"Auto-Submitted": "auto-generated"}
    )
    try:
        message.send()
    except smtplib.SMTPRecipientsRefused as error:
        [(code, _)] = error.recipients.values()
        raise NotDelivered(f"The mail server refused the address ({code}).") from error
    except smtplib.SMTPAuthenticationError as error:
        raise NotDelivered("The mail server refused the user name or password.") from error
    except OSError as error:
        raise NotDelivered(f"The mail server failed: {error}") from error
    return "Accepted by the mail server."


def send_apprise(url: str, subject: str, body: str) -> str:
    if not (service := _apprise(url)):
        raise NotDelivered("Apprise no longer understands this URL.", final=True)
    name = service[0].service_name
    with service.notify(
        body, subject, "warning", body_format="text", timeout=APPRISE_TIMEOUT_S
    ) as result:
        if result:
            return f"Accepted by {name}."
        # Apprise's own messages may quote the URL, so only a status code is taken from them.
        status = HTTP_STATUS.search(" ".join(entry.message for entry in result.logs()))
    raise NotDelivered(
        f"{name} answered HTTP {status[1]}." if status else f"{name} did not take it."
    )


def apprise_service_name(url: str) -> str:
    """Return which service a URL is for, or raise ``ValidationError``. Nothing is sent."""
    if not (service := _apprise(url)):
        raise ValidationError("Apprise does not understand this URL. Check it against its docs.")
    if len(service) > 1:
        raise ValidationError("Enter one URL. Make a target for each of the others.")
    return str(service[0].service_name)


def _apprise(url: str) -> "Apprise":
    import apprise

    # Its log lines may quote a URL, which is a credential.
    logging.getLogger("apprise").propagate = False
    # Templates are files on the server, which a URL has no business reading.
    asset = apprise.AppriseAsset(app_id="faultspan", http_redirects=False, allow_templates=False)
    return apprise.Apprise(url, asset=asset)
