from django.urls import path

from frontend.events import actions, downloads, search, views
from frontend.events.waves import views as wave_views

app_name = "events"
urlpatterns = [
    path("", search.index, name="index"),
    path("export.csv", search.export, name="export"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/update/", views.update, name="update"),
    path("<int:pk>/report/", views.report, name="report"),
    path("<int:pk>/records/<int:record_pk>/", views.waveforms, name="waveforms"),
    path("<int:pk>/waves/", wave_views.waves, name="waves"),
    path("<int:pk>/waves/picks/", wave_views.move_picks, name="move_picks"),
    path("<int:pk>/originals.zip", downloads.originals, name="originals"),
    path("<int:pk>/locate/", actions.relocate, name="relocate"),
    path("<int:pk>/merge/", actions.merge, name="merge"),
    path("<int:pk>/split/", actions.split, name="split"),
    path("<int:pk>/live/", actions.make_live, name="make_live"),
    path("suggestions/<int:pk>/dismiss/", actions.dismiss_suggestion, name="dismiss_suggestion"),
    path("files/<int:pk>/", downloads.original, name="file"),
]
