"""The two ways to an order's phone page: a login, and a link."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import wraps

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import cache_control

from faultspan.accounts.access import public, requires
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.dispatch import conf, links
from faultspan.dispatch.models import Order
from frontend import units
from frontend.requests import UserRequest

RELATED = ("crew", "event__line", "event__location", "finding", "moved_from", "created_by")


@dataclass(frozen=True)
class Visit:
    order: Order
    #: None for one who came by link, logged in or not.
    user: User | None
    #: The page's own path, under which its sheet and downloads lie.
    path: str
    #: Until when a phone may keep the page without hearing from the server.
    keep_until: datetime

    @property
    def actor(self) -> str:
        return "" if self.user else f"{self.order.crew} (link)"


View = Callable[[HttpRequest, Visit], HttpResponse]
#: The page keeps its own copy, which it can also clear.
private = cache_control(private=True, no_store=True)


def _gone(request: HttpRequest, *, by_login: bool) -> HttpResponse:
    """The header tells a phone that this is no proxy's mistake, so that it clears its copy."""
    response = render(request, "crew/dead_link.html", {"by_login": by_login}, status=404)
    response["Order-Gone"] = "true"
    return response


def by_login(view: View) -> Callable[..., HttpResponse]:
    @requires(Capability.REPORT)
    @private
    @wraps(view)
    def opened(request: UserRequest, pk: int) -> HttpResponse:
        orders = Order.objects.visible_to(request.user).select_related(*RELATED)
        if (order := orders.filter(pk=pk).first()) is None:
            return _gone(request, by_login=True)
        path, keep_until = reverse("crew:order", args=[pk]), timezone.now() + conf.LINK_LIFETIME
        return view(request, Visit(order, request.user, path, keep_until))

    return opened


def by_link(view: View) -> Callable[..., HttpResponse]:
    """A link has no preferences of its own, so it takes those of the dispatcher."""

    @public
    @private
    @wraps(view)
    def opened(request: HttpRequest, token: str) -> HttpResponse:
        if (link := links.live_link(token)) is None:
            return _gone(request, by_login=False)
        order = Order.objects.select_related(*RELATED).get(pk=link.order_id)
        visit = Visit(order, None, reverse("crew:link", args=[token]), link.expires_at)
        sender = order.created_by or User()
        with timezone.override(sender.time_zone), units.using(sender.units):
            return view(request, visit)

    return opened
