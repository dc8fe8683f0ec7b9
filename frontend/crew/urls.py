from django.urls import path

from frontend.crew import views, worker
from frontend.crew.access import by_link, by_login

app_name = "crew"
urlpatterns = [
    path("", views.index, name="index"),
    path("orders/<int:pk>/", by_login(views.order), name="order"),
    path("orders/<int:pk>/sheet/", by_login(views.sheet), name="order_sheet"),
    path("orders/<int:pk>/patrol.gpx", by_login(views.gpx), name="order_gpx"),
    path("orders/<int:pk>/patrol.kml", by_login(views.kml), name="order_kml"),
    path("link/worker.js", worker.script, name="worker"),
    path("link/<slug:token>/", by_link(views.order), name="link"),
    path("link/<slug:token>/sheet/", by_link(views.sheet), name="link_sheet"),
    path("link/<slug:token>/patrol.gpx", by_link(views.gpx), name="link_gpx"),
    path("link/<slug:token>/patrol.kml", by_link(views.kml), name="link_kml"),
]
