from django.apps import AppConfig


class EventsConfig(AppConfig):
    name = "faultspan.events"

    def ready(self) -> None:
        from faultspan.events import receivers
        from faultspan.grid.signals import line_deleted, lines_saved

        lines_saved.connect(receivers.lines_saved)
        line_deleted.connect(receivers.line_deleted)
