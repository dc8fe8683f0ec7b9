"""The real settings, in a temporary folder. ``FAULTSPAN_TEST_DATABASE_URL`` picks PostgreSQL."""

import atexit
import os
import shutil
import tempfile

for _name in list(os.environ):
    if _name.startswith("FAULTSPAN_") and not _name.startswith("FAULTSPAN_TEST_"):
        del os.environ[_name]
os.environ["FAULTSPAN_DATA_DIR"] = tempfile.mkdtemp(prefix="faultspan-test-")
os.environ["FAULTSPAN_DATABASE_URL"] = os.environ.get("FAULTSPAN_TEST_DATABASE_URL", "")
atexit.register(shutil.rmtree, os.environ["FAULTSPAN_DATA_DIR"], ignore_errors=True)

from faultspan.settings import *  # noqa: E402, F403
from faultspan.settings import DATA_DIR, DATABASES  # noqa: E402

del os.environ["FAULTSPAN_DATABASE_URL"]

DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, not memory, so that threads lock it as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"

JOBS_INLINE = True
# Most tests use records of a fixed date.
HISTORY_AFTER_HOURS = 0
EMAIL_ENABLED = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Each test client would otherwise list every static file.
WHITENOISE_AUTOREFRESH = True
