"""The menu. An entry shows to those who hold its permission; the views enforce the same."""

from dataclasses import dataclass

from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse


@dataclass(frozen=True)
class Entry:
    label: str
    view: str
    icon: str
    permission: str | None = None


@dataclass(frozen=True)
class Link:
    entry: Entry
    url: str
    current: bool


MENU = {
    "": (
        Entry("Map", "home:index", "map"),
        Entry("Events", "events:index", "bolt"),
        Entry("Orders", "dispatch:index", "clipboard-list"),
        Entry("My orders", "crew:index", "clipboard-list"),
        Entry("Crews", "dispatch:crews", "truck"),
        Entry("Relay distance", "dispatch:quick", "phone"),
    ),
    "Records": (
        Entry("Upload", "uploads:index", "upload"),
        Entry("Inbox", "inbox:index", "inbox"),
    ),
    "Grid": (
        Entry("Lines", "lines:index", "route"),
        Entry("Import", "imports:index", "file-import"),
        Entry("Studies", "studies:index", "flask"),
    ),
    "Administration": (
        Entry("Alerts", "alerts:index", "bell"),
        Entry("Webhooks", "webhooks:index", "webhook"),
        Entry("PMU streams", "streams:index", "broadcast"),
        Entry("Watched folders", "folders:index", "folder"),
        Entry("Users", "accounts:users", "users"),
        Entry("Audit trail", "accounts:audit", "history"),
    ),
    "account": (
        Entry("Preferences", "accounts:preferences", "settings"),
        Entry("API tokens", "tokens:index", "key"),
    ),
}


def menu_for(request: HttpRequest) -> dict[str, list[Link]]:
    """Return the groups that have anything for this user, with the current page marked."""
    urls = {}
    for entry in (entry for entries in MENU.values() for entry in entries):
        try:
            urls[entry] = reverse(entry.view)
        except NoReverseMatch:
            continue
    above = [
        u for u in urls.values() if request.path == u or (u != "/" and request.path.startswith(u))
    ]
    here = max(above, key=len, default=None)
    groups = {
        title: [Link(entry, urls[entry], urls[entry] == here) for entry in entries if entry in urls]
        for title, entries in MENU.items()
    }
    return {title: links for title, links in groups.items() if links}
