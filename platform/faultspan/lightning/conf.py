from datetime import timedelta

from faultspan.environment import env

#: How long strokes are kept from when they last came. Those around an event are kept for good.
RETENTION = timedelta(days=env.float("STROKE_DAYS", default=90))
