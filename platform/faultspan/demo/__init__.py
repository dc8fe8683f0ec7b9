"""A small fictional grid with simulated faults, for ``faultspan serve --demo``."""

from pathlib import Path


def load(*, storm: bool = False) -> list[Path]:
    """Load the demo unless it has been, and return the line file and records left to try."""
    from faultspan.demo import loading  # needs the models, which load after this package

    return loading.load(storm=storm)


def describe(paths: list[Path]) -> str:
    """Return what to tell the user about the files that ``load`` left."""
    quoted = " ".join(f'"{path}"' if " " in str(path) else str(path) for path in paths)
    return (
        "The demo's grid is fictional and its faults are simulated.\n"
        f"For one more fault, upload the .cfg and .dat files in {paths[0].parent}, or run\n"
        f"  faultspan locate {quoted}"
    )
