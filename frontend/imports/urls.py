from django.urls import path

from frontend.imports import downloads, views

app_name = "imports"
urlpatterns = [
    path("", views.index, name="index"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/files/", views.add_files, name="add-files"),
    path("<int:pk>/commit/", views.commit, name="commit"),
    path("<int:pk>/discard/", views.discard, name="discard"),
    path("export/", downloads.all_lines, name="export"),
    path("export/<int:pk>/", downloads.line_file, name="export-line"),
    path("export/<int:pk>/towers/", downloads.towers, name="export-towers"),
    path("templates/<slug:kind>/", downloads.template, name="template"),
]
