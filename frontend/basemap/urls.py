from django.urls import path

from frontend.basemap import views

app_name = "basemap"
urlpatterns = [
    path("", views.choose, name="choose"),
    path("tiles/<int:z>/<int:x>/<int:y>/", views.tile, name="tile"),
]
