from django.urls import path

from frontend.webhooks import views

app_name = "webhooks"
urlpatterns = [
    path("", views.index, name="index"),
    path("new/", views.edit, name="add"),
    path("<int:pk>/", views.edit, name="edit"),
    path("<int:pk>/test/", views.test, name="test"),
    path("<int:pk>/secret/", views.replace_secret, name="secret"),
    path("<int:pk>/resend/", views.resend_failed, name="resend_failed"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("deliveries/<int:pk>/", views.delivery, name="delivery"),
    path("deliveries/<int:pk>/resend/", views.resend, name="resend"),
    path("allow-list/", views.allow_list, name="allow_list"),
    path("allow-list/<int:pk>/delete/", views.disallow, name="disallow"),
]
