"""Calling an outside monitor, which raises the alarm when the calls stop."""

import logging
from http.client import HTTPException
from urllib.request import Request, urlopen

logger = logging.getLogger(__name__)

TIMEOUT_S = 10


def call(url: str) -> None:
    try:
        urlopen(Request(url, headers={"User-Agent": "faultspan"}), timeout=TIMEOUT_S).close()
    except (OSError, HTTPException, ValueError) as error:
        # Some errors quote the URL, and whoever has it can fake the heartbeat.
        cause = error if isinstance(error, OSError) else type(error).__name__
        logger.warning("The heartbeat URL could not be called: %s", cause)
