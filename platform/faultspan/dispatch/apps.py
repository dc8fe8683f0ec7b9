from django.apps import AppConfig


class DispatchConfig(AppConfig):
    name = "faultspan.dispatch"

    def ready(self) -> None:
        from faultspan.dispatch import receivers  # noqa: F401
