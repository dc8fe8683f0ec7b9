"""``faultspan scheduler``"""

import typer

from faultspan.runtime import set_up_django, supervisor
from faultspan.runtime.commands import plain_errors

app = typer.Typer()


@app.command("scheduler")
def run_scheduler() -> None:
    """Run retries, recovery, watched folders and PMU streams. Spare ones stand by."""
    supervisor.answer_to_supervisor()
    with plain_errors():
        set_up_django()
    from faultspan.health.watch import watching
    from faultspan.jobs.pulses import SCHEDULER
    from faultspan.runtime import scheduler

    with watching(SCHEDULER):
        scheduler.run(supervisor.stop_on_signal())
