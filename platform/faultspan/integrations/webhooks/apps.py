from django.apps import AppConfig


class WebhooksConfig(AppConfig):
    name = "faultspan.integrations.webhooks"

    def ready(self) -> None:
        from faultspan.integrations.webhooks import receivers  # noqa: F401
