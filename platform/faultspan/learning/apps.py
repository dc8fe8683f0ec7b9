from django.apps import AppConfig


class LearningConfig(AppConfig):
    name = "faultspan.learning"
