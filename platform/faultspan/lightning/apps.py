from django.apps import AppConfig


class LightningConfig(AppConfig):
    name = "faultspan.lightning"

    def ready(self) -> None:
        from faultspan.lightning import receivers  # noqa: F401
