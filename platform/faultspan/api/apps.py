from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "faultspan.api"

    def ready(self) -> None:
        from faultspan.api import webhooks  # noqa: F401
