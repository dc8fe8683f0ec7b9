from django.apps import AppConfig


class DispatchConfig(AppConfig):
    name = "faultspan.dispatch"
