from django.urls import path

from frontend.accounts import administration, views

app_name = "accounts"
urlpatterns = [
    path("setup/<str:secret>/", views.setup, name="setup"),
    path("accounts/login/", views.log_in, name="login"),
    path("accounts/logout/", views.log_out, name="logout"),
    path("accounts/preferences/", views.preferences, name="preferences"),
    path("accounts/preferences/password/", views.change_password, name="password"),
    path("accounts/users/", administration.user_list, name="users"),
    path("accounts/users/new/", administration.add_user, name="add_user"),
    path("accounts/users/<int:pk>/", administration.edit_user, name="edit_user"),
    path("accounts/audit/", administration.audit_trail, name="audit"),
]
