"""Django's settings, all drawn from ``FAULTSPAN_*`` variables. See docs/configuration.md."""

from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from faultspan.api.conf import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from faultspan.environment import data_dir, env, secret_key
from faultspan.operations import logs
from faultspan.operations.oidc import conf as oidc

DATA_DIR = data_dir()
SECRET_KEY = secret_key(DATA_DIR)
DEBUG = env.bool("DEBUG", default=False)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "faultspan.accounts",
    "faultspan.jobs",
    "faultspan.grid",
    "faultspan.events",
    "faultspan.outages",
    "faultspan.lightning",
    "faultspan.dispatch",
    "faultspan.board",
    "faultspan.basemap",
    "faultspan.imports",
    "faultspan.learning",
    "faultspan.studies",
    "faultspan.demo",
    "faultspan.integrations.alerts",
    "faultspan.integrations.folders",
    "faultspan.integrations.streams",
    "faultspan.integrations.webhooks",
    "faultspan.health",
    "faultspan.operations",
    "faultspan.api",
    "frontend",
]
MIDDLEWARE = [
    "faultspan.runtime.health.HealthMiddleware",
    "faultspan.operations.middleware.RequestLogMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "faultspan.runtime.static.StaticMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "frontend.middleware.PreferencesMiddleware",
    "frontend.middleware.HtmxLoginMiddleware",
    "frontend.middleware.LostFileMiddleware",
    "frontend.basemap.middleware.TileServerMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "faultspan.urls"
WSGI_APPLICATION = "faultspan.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
TIME_ZONE = "UTC"
USE_I18N = False

# Address

BASE_URL = env.str("BASE_URL", default="http://127.0.0.1:8000").rstrip("/")
_base = urlsplit(BASE_URL)
if _base.scheme not in ("http", "https") or not _base.hostname or _base.path:
    raise ImproperlyConfigured(
        f"FAULTSPAN_BASE_URL must look like https://faults.example.org, not {BASE_URL!r}"
    )
ALLOWED_HOSTS = [_base.hostname, "localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += env.list("ALLOWED_HOSTS", default=[])
CSRF_TRUSTED_ORIGINS = [BASE_URL]
TRUSTED_PROXY = env.str("TRUSTED_PROXY", default="")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _base.scheme == "https"
SECURE_SSL_REDIRECT = _base.scheme == "https" and bool(TRUSTED_PROXY)
SECURE_HSTS_SECONDS = 365 * 86400 if _base.scheme == "https" else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# OpenStreetMap's tile servers require a Referer. It holds no path, which may be a crew's link.
SECURE_REFERRER_POLICY = "strict-origin"
SESSION_COOKIE_NAME = "faultspan_session"

# Database and queue

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
_database: dict[str, Any]
if env.str("DATABASE_URL", default=""):
    _database = env.db_url("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "faultspan.sqlite3"}
if _database["ENGINE"].endswith("sqlite3"):
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    _database["OPTIONS"] = {"connect_timeout": 5, **_database.get("OPTIONS", {})}
    # A pooler such as PgBouncer may send the next fetch to a server that lacks the cursor.
    _database.setdefault("DISABLE_SERVER_SIDE_CURSORS", True)
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}

REDIS_URL = env.str("REDIS_URL", default="")
BROKER_URL = REDIS_URL or f"sqla+sqlite:///{DATA_DIR / 'broker.sqlite3'}"
#: Run each job in the process that enqueued it, on commit. For tests.
JOBS_INLINE = False
#: 0 keeps the whole feed, which a client that starts from 0 may rely on.
CHANGE_FEED_DAYS = env.int("CHANGE_FEED_DAYS", default=0)
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}

# Files

MEDIA_ROOT = env.str("FILES_DIR", default="") or DATA_DIR / "files"
STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "faultspan.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _bucket := env.str("S3_BUCKET", default=""):
    STORAGES["default"] = {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {
            "bucket_name": _bucket,
            "endpoint_url": env.str("S3_ENDPOINT_URL", default=None),
            "region_name": env.str("S3_REGION", default=None),
            "access_key": env.str("S3_ACCESS_KEY", default=None),
            "secret_key": env.str("S3_SECRET_KEY", default=None),
            "file_overwrite": False,
        },
    }
    if STORAGES["default"]["OPTIONS"]["endpoint_url"]:
        from botocore.config import Config

        # Some S3-compatible stores refuse the checksums that boto3 adds by default.
        STORAGES["default"]["OPTIONS"]["client_config"] = Config(
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
MAX_UPLOAD_BYTES = env.int("MAX_UPLOAD_MB", default=1024) * 2**20
#: A fault that is this old when its record comes is history; 0 makes none so.
HISTORY_AFTER_HOURS = env.float("HISTORY_AFTER_HOURS", default=24)
MIN_FREE_BYTES = env.int("MIN_FREE_MB", default=16) * 2**20
# An ordinary upload needs no temporary file, so a full disk still gets its clear answer.
FILE_UPLOAD_MAX_MEMORY_SIZE = 8 * 2**20
FILE_UPLOAD_HANDLERS = ["faultspan.runtime.spooling.OneSpool"]
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 5000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

STATIC_URL = "/static/"
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "frontend.finders.PlotlyFinder",
]
WHITENOISE_USE_FINDERS = True

# Logging in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "/"
AXES_FAILURE_LIMIT = env.int("LOGIN_ATTEMPTS", default=5)
AXES_COOLOFF_TIME = env.int("LOGIN_LOCKOUT_MINUTES", default=15) / 60
# By name and address together, so that a stranger cannot lock the control room out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
# Or someone who keeps trying, even with the right password, would never get in again.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_DISABLE_ACCESS_LOG = True
OIDC_ISSUER = env.str("OIDC_ISSUER", default="")
if OIDC_ISSUER:
    AUTHENTICATION_BACKENDS.append(oidc.BACKEND)
    vars().update(oidc.library_settings(OIDC_ISSUER))

# What pages may load

TILE_URL = env.str("TILE_URL", default="")
TILE_ATTRIBUTION = env.str("TILE_ATTRIBUTION", default="")
_tiles = urlsplit(TILE_URL)
_tile_origin = [f"{_tiles.scheme}://{_tiles.netloc}"] if _tiles.netloc else []
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:", *_tile_origin],
        "connect-src": ["'self'", *_tile_origin],
        "worker-src": ["'self'", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

# E-mail

EMAIL_ENABLED = bool(env.str("EMAIL_URL", default=""))
if EMAIL_ENABLED:
    vars().update(env.email_url("EMAIL_URL"))
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", default="faultspan@localhost")
EMAIL_TIMEOUT = 15

# Logs

LOGGING = logs.configuration(
    env.str("LOG_FORMAT", default="text"), env.str("LOG_LEVEL", default="INFO").upper()
)
