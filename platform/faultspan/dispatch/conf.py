from datetime import timedelta

from faultspan.environment import env

#: How long a crew's link works.
LINK_LIFETIME = timedelta(hours=env.float("CREW_LINK_HOURS", default=48))
#: How long a fault stays on the open list by itself, unless its line is out or it has an order.
OPEN_FAULT_AGE = timedelta(days=env.float("OPEN_FAULT_DAYS", default=7))
#: The number that the crew's page offers to call.
CONTROL_ROOM_PHONE = env.str("CONTROL_ROOM_PHONE", default="")
