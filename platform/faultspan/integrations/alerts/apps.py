from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "faultspan.integrations.alerts"
