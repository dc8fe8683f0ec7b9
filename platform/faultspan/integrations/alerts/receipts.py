"""Whether a crew has been told of its order."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from faultspan.dispatch.models import Order, Status
from faultspan.integrations.alerts.models import Alert
from faultspan.integrations.outbox import TROUBLED


def untold(orders: QuerySet[Order]) -> QuerySet[Order]:
    """Return those whose crew has taken no step, and has no alert delivered or on its way."""
    to_the_crew = Q(target__isnull=False) | Q(email=OuterRef("crew__email"))
    alerts = Alert.objects.filter(to_the_crew, order=OuterRef("pk"))
    sound = alerts.exclude(TROUBLED).exclude(state=Alert.State.SUPERSEDED)
    return orders.filter(~Exists(sound), status=Status.ASSIGNED)
