from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin


class TileServerMiddleware(MiddlewareMixin):
    """Lets a page that asked for the background load pictures from the chosen tile server."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if origin := getattr(request, "tile_origin", ""):
            response._csp_update = {"img-src": [origin]}  # type: ignore[attr-defined]
        return response
