"""Everything that an installation holds, read without the backup's code. Run it for a pickle."""

import pickle
import sys

import django
from django.apps import apps
from django.core.files.storage import default_storage


def rows():
    return {
        model._meta.label_lower: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_config.name.startswith("faultspan.")
    }


def files(folder=""):
    folders, names = default_storage.listdir(folder)
    found = {}
    for name in names:
        with default_storage.open(folder + name) as file:
            found[folder + name] = file.read()
    for name in folders:
        found |= files(f"{folder}{name}/")
    return found


if __name__ == "__main__":
    django.setup()
    sys.stdout.buffer.write(pickle.dumps((rows(), files())))
