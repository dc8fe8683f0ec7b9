from django.urls import path

from frontend.methods import views

app_name = "methods"
urlpatterns = [path("<int:pk>/plots/", views.plots, name="plots")]
