"""The processes that make up a running server."""

import os


def set_up_django() -> None:
    # The fit's matrices are small: more threads only fight the other workers for the cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "faultspan.settings")
    import django

    django.setup()
