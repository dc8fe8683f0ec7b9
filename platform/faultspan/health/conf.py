from datetime import timedelta
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from faultspan.environment import env
from faultspan.jobs.conf import HUNG_AFTER_S

ROUND_S = HUNG_AFTER_S / 20
#: The time that an installation's processes are given to start, and its database to answer.
GRACE_S = HUNG_AFTER_S / 2
LOW_DISK_BYTES = env.int("LOW_DISK_MB", default=1024) * 2**20
#: Zero turns the check off.
INBOX_WAIT = timedelta(minutes=env.float("INBOX_WAIT_MINUTES", default=15))
HEARTBEAT_URL = env.str("HEARTBEAT_URL", default="")
HEARTBEAT_S = env.float("HEARTBEAT_S", default=60)

if HEARTBEAT_URL and urlsplit(HEARTBEAT_URL).scheme not in ("http", "https"):
    raise ImproperlyConfigured("FAULTSPAN_HEARTBEAT_URL must start with https:// or http://")
