from collections.abc import Iterable

from faultspan import errors
from faultspan.dispatch.models import Order


class Conflict(errors.Conflict):
    """The request does not fit how things now stand. ``orders`` are those in its way."""

    def __init__(self, message: str, orders: Iterable[Order] = ()) -> None:
        super().__init__(message)
        self.orders = tuple(orders)
