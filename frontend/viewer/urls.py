from django.urls import path

from frontend.viewer import views

app_name = "viewer"
urlpatterns = [
    path("<int:pk>/", views.page, name="page"),
    path("<int:pk>/plot/", views.plot, name="plot"),
    path("<int:pk>/readings/", views.readings, name="readings"),
    path("<int:pk>/data.csv", views.export, name="export"),
    path("<int:pk>/answer/", views.answer, name="answer"),
    path("<int:pk>/locate/", views.locate, name="locate"),
]
