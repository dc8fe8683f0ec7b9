from django.apps import AppConfig


class BasemapConfig(AppConfig):
    name = "faultspan.basemap"
