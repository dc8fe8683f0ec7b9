from django.apps import AppConfig


class EventsConfig(AppConfig):
    name = "faultspan.events"

    def ready(self) -> None:
        from faultspan.events import receivers
        from faultspan.grid.signals import line_deleted, line_saved

        line_saved.connect(receivers.line_saved)
        line_deleted.connect(receivers.line_deleted)
