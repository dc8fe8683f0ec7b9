"""The two ways to an order's phone page: a login, and a link."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import cache_control

from faultspan.accounts.access import public, requires
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.dispatch import links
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

    @property
    def actor(self) -> str:
        return "" if self.user else f"{self.order.crew} (link)"


View = Callable[[HttpRequest, Visit], HttpResponse]
private = cache_control(private=True, no_cache=True)


def by_login(view: View) -> Callable[..., HttpResponse]:
    @requires(Capability.REPORT)
    @private
    @wraps(view)
    def opened(request: UserRequest, pk: int) -> HttpResponse:
        orders = Order.objects.visible_to(request.user).select_related(*RELATED)
        order = get_object_or_404(orders, pk=pk)
        return view(request, Visit(order, request.user, reverse("crew:order", args=[pk])))

    return opened


def by_link(view: View) -> Callable[..., HttpResponse]:
    """A link has no preferences of its own, so it takes those of the dispatcher."""

    @public
    @private
    @wraps(view)
    def opened(request: HttpRequest, token: str) -> HttpResponse:
        if (pk := links.order_id_for(token)) is None:
            return render(request, "crew/dead_link.html", status=404)
        order = Order.objects.select_related(*RELATED).get(pk=pk)
        sender = order.created_by or User()
        with timezone.override(sender.time_zone), units.using(sender.units):
            return view(request, Visit(order, None, reverse("crew:link", args=[token])))

    return opened
