from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in, user_login_failed


class AccountsConfig(AppConfig):
    name = "faultspan.accounts"

    def ready(self) -> None:
        from faultspan.accounts import audit

        user_logged_in.connect(audit.record_login)
        user_login_failed.connect(audit.record_failed_login)
