from django.apps import AppConfig


class BoardConfig(AppConfig):
    name = "faultspan.board"

    def ready(self) -> None:
        from faultspan.board import receivers  # noqa: F401
