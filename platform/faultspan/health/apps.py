from django.apps import AppConfig


class HealthConfig(AppConfig):
    name = "faultspan.health"
