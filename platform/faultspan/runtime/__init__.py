"""The processes that make up a running server."""

import gc
import os


def set_up_django() -> None:
    # The fit's matrices are small: more threads only fight the other workers for the cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "faultspan.settings")
    import django

    django.setup()


def spare_the_collector() -> None:
    """Call once all is imported. Walking those modules would stall one request in twenty."""
    gc.freeze()
    gc.set_threshold(10_000)
