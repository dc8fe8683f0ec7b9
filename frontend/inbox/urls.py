from django.urls import path

from frontend.inbox import files, records, views

app_name = "inbox"
urlpatterns = [
    path("", views.index, name="index"),
    path("dismissed/", views.dismissed, name="dismissed"),
    path("selected/", views.act, name="act"),
    path("files/<int:pk>/", files.detail, name="file"),
    path("files/<int:pk>/import/", files.import_lines, name="import_lines"),
    path("records/<int:pk>/", records.detail, name="record"),
    path("records/<int:pk>/preview/", records.preview, name="preview"),
    path("records/<int:pk>/line/", records.create_line, name="create_line"),
]
