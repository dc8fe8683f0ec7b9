from django.urls import path

from frontend.studies import views

app_name = "studies"
urlpatterns = [
    path("", views.index, name="index"),
    path("<int:pk>/", views.line_study, name="line"),
    path("<int:pk>/start/", views.start, name="start"),
    path("<int:pk>/progress/", views.progress, name="progress"),
    path("<int:pk>/cases.csv", views.cases, name="cases"),
]
