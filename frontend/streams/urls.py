from django.urls import path

from frontend.streams import views

app_name = "streams"
urlpatterns = [
    path("", views.index, name="index"),
    path("new/", views.edit, name="add"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/edit/", views.edit, name="edit"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
