"""The root routes. Pages are named by a string, since they import this package, not it them."""

from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("faultspan.api.urls")),
    path("", include("frontend.urls")),
]
