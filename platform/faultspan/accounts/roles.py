"""Who may do what. The pages and the API both ask this one table."""

from enum import StrEnum

from django.db import models


class Role(models.TextChoices):
    VIEWER = "viewer"
    CREW = "crew"
    DISPATCHER = "dispatcher"
    ENGINEER = "engineer"
    ADMINISTRATOR = "administrator"


class Capability(StrEnum):
    #: See lines, events and orders.
    VIEW = "view"
    #: Move an order along, and report what was found.
    REPORT = "report"
    #: Send in records.
    UPLOAD = "upload"
    #: Manage crews and orders; ticket, merge, split and close events; enter a relay's distance.
    DISPATCH = "dispatch"
    #: Locate again, work the inbox, run studies.
    ANALYSE = "analyse"
    #: Create, import, edit and delete lines.
    EDIT_LINES = "edit_lines"
    #: Manage users and integrations, and read the audit trail.
    ADMINISTER = "administer"


_CREW = frozenset({Capability.VIEW, Capability.REPORT})
_DISPATCHER = _CREW | {Capability.UPLOAD, Capability.DISPATCH}
CAPABILITIES: dict[str, frozenset[Capability]] = {
    Role.VIEWER: frozenset({Capability.VIEW}),
    Role.CREW: _CREW,
    Role.DISPATCHER: _DISPATCHER,
    Role.ENGINEER: _DISPATCHER | {Capability.ANALYSE, Capability.EDIT_LINES},
    Role.ADMINISTRATOR: frozenset(Capability),
}
