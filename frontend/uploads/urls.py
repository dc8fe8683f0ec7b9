from django.urls import path

from frontend.uploads import views

app_name = "uploads"
urlpatterns = [
    path("", views.index, name="index"),
    path("progress/", views.progress, name="progress"),
]
