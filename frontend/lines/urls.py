from django.urls import path

from frontend.lines import editing, towers, views

app_name = "lines"
TOWER = "<int:pk>/revisions/<int:revision>/towers/<int:position>/"
urlpatterns = [
    path("", views.index, name="index"),
    path("new/", editing.edit, name="create"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/edit/", editing.edit, name="edit"),
    path("<int:pk>/delete/", editing.delete, name="delete"),
    path("<int:pk>/locate-again/", editing.rerun, name="rerun"),
    path("<int:pk>/history/", views.history, name="history"),
    path("<int:pk>/towers/", towers.index, name="towers"),
    path(TOWER, towers.edit, {"new": False}, name="edit-tower"),
    path(f"{TOWER}add-after/", towers.edit, {"new": True}, name="add-tower"),
]
