"""The root routes. Pages are named by a string, since they import this package, not it them."""

from django.conf import settings
from django.urls import include, path

from faultspan.operations.metrics import serve_metrics

urlpatterns = [
    path("api/v1/", include("faultspan.api.urls")),
    path("metrics", serve_metrics, name="metrics"),
    path("", include("frontend.urls")),
]
if settings.OIDC_ISSUER:
    urlpatterns.append(path("oidc/", include("faultspan.operations.oidc.urls")))
