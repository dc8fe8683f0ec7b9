from django.urls import include, path

urlpatterns = [
    path("", include("frontend.home.urls")),
    path("", include("frontend.accounts.urls")),
    path("alerts/", include("frontend.alerts.urls")),
    path("background/", include("frontend.basemap.urls")),
    path("crew/", include("frontend.crew.urls")),
    path("dispatch/", include("frontend.dispatch.urls")),
    path("events/", include("frontend.events.urls")),
    path("folders/", include("frontend.folders.urls")),
    path("health/", include("frontend.health.urls")),
    path("imports/", include("frontend.imports.urls")),
    path("inbox/", include("frontend.inbox.urls")),
    path("learning/", include("frontend.learning.urls")),
    path("lines/", include("frontend.lines.urls")),
    path("methods/", include("frontend.methods.urls")),
    path("streams/", include("frontend.streams.urls")),
    path("studies/", include("frontend.studies.urls")),
    path("tokens/", include("frontend.tokens.urls")),
    path("uploads/", include("frontend.uploads.urls")),
    path("viewer/", include("frontend.viewer.urls")),
    path("webhooks/", include("frontend.webhooks.urls")),
]
