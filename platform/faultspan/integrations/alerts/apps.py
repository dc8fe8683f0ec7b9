from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "faultspan.integrations.alerts"

    def ready(self) -> None:
        from faultspan.integrations.alerts import receivers  # noqa: F401
