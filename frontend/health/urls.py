from django.urls import path

from frontend.health import views

app_name = "health"
urlpatterns = [
    path("", views.index, name="index"),
    path("banner/", views.banner, name="banner"),
    path("<int:pk>/acknowledge/", views.acknowledge, name="acknowledge"),
    path("recorders/", views.recorders, name="recorders"),
    path("recorders/expect/", views.expect, name="expect"),
]
