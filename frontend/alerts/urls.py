from django.urls import path

from frontend.alerts import views

app_name = "alerts"
urlpatterns = [
    path("", views.index, name="index"),
    path("new/", views.edit, name="add"),
    path("<int:pk>/", views.edit, name="edit"),
    path("<int:pk>/test/", views.test, name="test"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("sent/<int:pk>/", views.alert, name="alert"),
    path("sent/<int:pk>/resend/", views.resend, name="resend"),
]
