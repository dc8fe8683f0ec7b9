"""Asking for a step of the pipeline by its job's name, so that no step imports the next."""

from typing import Any

from faultspan.jobs.registry import named


def ask(step: str, **arguments: Any) -> None:
    """Queue a job of ``tasks`` in the caller's transaction."""
    named(job_name(step)).enqueue(**arguments)


def job_name(step: str) -> str:
    return f"faultspan.events.tasks.{step}"
