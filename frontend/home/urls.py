from django.urls import path

from frontend.home import views

app_name = "home"
urlpatterns = [
    path("", views.index, name="index"),
    path("map/faults/", views.faults, name="faults"),
    path("map/faults/<int:pk>/", views.fault, name="fault"),
]
