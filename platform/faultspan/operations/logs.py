"""Log lines as text or JSON, with secrets masked. Loaded with the settings, before any model."""

import json
import logging
import re
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ImproperlyConfigured

MASK = "***"
_SLASH = r"(?:/|%2F|%252F)+"
#: In each, the first group is kept and the rest is the secret.
_SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"({_SLASH}(?:link|setup){_SLASH})[\w-]{{8,}}",
        r"(fs_)[\w-]{32,}",
        r"(whsec_)[\w+/=-]+",
        r"(\bBearer\s+)[\w.~+/=-]{8,}",
        r"(://)[^\s/]+(?=@)",
        r"([?&][\w-]*(?:code|state|token|secret|password|signature|key)=)[^\s&'\"]+",
    )
]

#: The request that this thread is serving.
request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def masked(text: str) -> str:
    for pattern in _SECRETS:
        text = pattern.sub(rf"\g<1>{MASK}", text)
    return text


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return masked(super().format(record))


class JsonFormatter(logging.Formatter):
    """One object a line. ``extra={"fields": {...}}`` adds keys."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "process": record.process,
            # Django reports a failed response after the middleware has returned.
            "request_id": request_id.get() or getattr(vars(record).get("request"), "id", None),
            "exception": self.formatException(record.exc_info) if record.exc_info else None,
            **getattr(record, "fields", {}),
        }
        return json.dumps(
            {
                key: value if isinstance(value, int | float) else masked(str(value))
                for key, value in entry.items()
                if value is not None
            }
        )


def configuration(style: str, level: str) -> dict[str, Any]:
    """Return Django's ``LOGGING``. Text is for a person at a terminal, so it omits requests."""
    formatters = {
        "text": {"()": TextFormatter, "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {"()": JsonFormatter},
    }
    if style not in formatters:
        raise ImproperlyConfigured(f"FAULTSPAN_LOG_FORMAT must be text or json, not {style!r}")
    if level not in logging.getLevelNamesMapping():
        cause = f"FAULTSPAN_LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR, not {level!r}"
        raise ImproperlyConfigured(cause)
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": formatters,
        "handlers": {"console": {"class": "logging.StreamHandler", "formatter": style}},
        "root": {"handlers": ["console"], "level": "WARNING"},
        "loggers": {
            "django": {"handlers": [], "level": "WARNING"},
            "faultspan": {"level": level},
            "faultspan.requests": {"level": level if style == "json" else "WARNING"},
            "waitress.queue": {"level": "ERROR"},
        },
    }
