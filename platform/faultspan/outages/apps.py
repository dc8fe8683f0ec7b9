from django.apps import AppConfig


class OutagesConfig(AppConfig):
    name = "faultspan.outages"

    def ready(self) -> None:
        from faultspan.outages import receivers  # noqa: F401
