from django.apps import AppConfig


class FoldersConfig(AppConfig):
    name = "faultspan.integrations.folders"
