from django.urls import path

from frontend.folders import views

app_name = "folders"
urlpatterns = [
    path("", views.index, name="index"),
    path("new/", views.edit, name="add"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/edit/", views.edit, name="edit"),
    path("<int:pk>/take-skipped/", views.take_skipped, name="take_skipped"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
