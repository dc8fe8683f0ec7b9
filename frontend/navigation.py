"""The menu. An entry shows to those whom its view lets in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import chain

from django.urls import resolve, reverse

from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability, Role
from faultspan.events.placing import inbox


@dataclass(frozen=True)
class Entry:
    label: str
    view: str
    icon: str
    #: Only for the crew role, or only for the others.
    for_crews: bool | None = None
    #: How many things wait there.
    count: Callable[[], int] | None = None
    #: Pressed after "g", it goes there.
    key: str = ""


@dataclass(frozen=True)
class Link:
    entry: Entry
    url: str
    current: bool


MENU = {
    "": (
        Entry("Board", "home:index", "map", for_crews=False, key="b"),
        Entry("Events", "events:index", "bolt", key="e"),
        Entry("Orders", "dispatch:index", "clipboard-list", for_crews=False, key="o"),
        Entry("My orders", "crew:index", "clipboard-list", for_crews=True),
        Entry("Crews", "dispatch:crews", "truck", key="c"),
        Entry("Relay distance", "dispatch:quick", "phone", key="r"),
    ),
    "Records": (
        Entry("Upload", "uploads:index", "upload"),
        Entry("Inbox", "inbox:index", "inbox", count=inbox.count),
    ),
    "Grid": (
        Entry("Lines", "lines:index", "route", key="l"),
        Entry("Reliability", "learning:reliability", "history", for_crews=False),
        Entry("Import", "imports:index", "file-import"),
        Entry("Studies", "studies:index", "flask"),
    ),
    "Administration": (
        Entry("Health", "health:index", "heartbeat", for_crews=False),
        Entry("Alerts", "alerts:index", "bell"),
        Entry("Webhooks", "webhooks:index", "webhook"),
        Entry("PMU streams", "streams:index", "broadcast"),
        Entry("Watched folders", "folders:index", "folder"),
        Entry("Map background", "basemap:choose", "map-pin"),
        Entry("Users", "accounts:users", "users"),
        Entry("Audit trail", "accounts:audit", "history"),
    ),
    "account": (
        Entry("Preferences", "accounts:preferences", "settings"),
        Entry("API tokens", "tokens:index", "key"),
    ),
}


@cache
def _route(entry: Entry) -> tuple[str, Capability]:
    url = reverse(entry.view)
    return url, vars(resolve(url).func)["capability"]


def _url_for(entry: Entry, user: User) -> str | None:
    url, capability = _route(entry)
    is_meant = entry.for_crews in (None, user.role == Role.CREW)
    return url if is_meant and user.can(capability) else None


def menu_for(user: User, path: str) -> dict[str, list[Link]]:
    """Return the groups that hold anything for this user, with the entry above ``path`` marked."""
    urls = {entry: url for entry in chain(*MENU.values()) if (url := _url_for(entry, user))}
    above = [url for url in urls.values() if path == url or (url != "/" and path.startswith(url))]
    here = max(above, key=len, default=None)
    groups = {
        title: [Link(entry, urls[entry], urls[entry] == here) for entry in entries if entry in urls]
        for title, entries in MENU.items()
    }
    return {title: links for title, links in groups.items() if links}
