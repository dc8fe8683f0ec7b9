"""Static files straight from the installed packages, with no step to collect or compress them."""

import gzip
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import patch_vary_headers
from whitenoise.middleware import WhiteNoiseMiddleware

COMPRESSIBLE = (".js", ".css", ".svg")


class StaticMiddleware(WhiteNoiseMiddleware):
    """Compress each text file on its first request, and keep it in memory."""

    def serve(self, static_file: Any, request: HttpRequest) -> HttpResponseBase:
        response = super().serve(static_file, request)
        if not request.path.endswith(COMPRESSIBLE):
            return response
        patch_vary_headers(response, ["Accept-Encoding"])
        file = response.file_to_stream
        wanted = "gzip" in request.headers.get("Accept-Encoding", "")
        if not wanted or response.status_code != 200 or file is None:
            return response
        if "Content-Encoding" in response:
            return response
        file.close()
        body = _compressed(file.name, response["ETag"])
        packed = HttpResponse(body, headers=dict(response.headers))
        packed["Content-Encoding"] = "gzip"
        packed["Content-Length"] = len(body)
        return packed


@lru_cache(maxsize=256)
def _compressed(path: str, version: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6)
