"""The buttons on an order, wherever they are pressed."""

from django.http import QueryDict

from faultspan.accounts.models import User
from faultspan.dispatch import links, services
from faultspan.dispatch.history import Made
from faultspan.dispatch.models import Order
from faultspan.errors import Refused


def act_on(order: Order, post: QueryDict, user: User) -> None:
    """Carry out a dispatcher's action."""
    action, note = post.get("action"), post.get("note", "")
    if action == "close":
        services.close(order, by=user, note=note)
    elif action == "cancel":
        services.cancel(order, by=user, note=note)
    elif action == "revoke":
        links.revoke(order, by=user)
    else:
        act_for_crew(order, post, user)


def act_for_crew(
    order: Order, post: QueryDict, user: User | None, actor: str = "", made: Made | None = None
) -> None:
    """Carry out an action that is the crew's, or the dispatcher's on hearing it by radio."""
    action, location = post.get("action", ""), post.get("location", "")
    if action == "move_seen" and location.isdecimal():
        services.acknowledge_move(order, int(location[:20]), by=user, actor=actor, made=made)
    elif action in services.COMES_AFTER:
        services.advance(order, action, by=user, note=post.get("note", ""), actor=actor, made=made)
    else:
        raise Refused("There is no such action.")
