"""``faultspan worker``"""

from typing import Annotated

import typer

from faultspan.errors import Refused
from faultspan.runtime import set_up_django, supervisor
from faultspan.runtime.commands import FaultWorkers, plain_errors

app = typer.Typer()
QUEUE_HELP = "Be one worker of faults, deliveries or bulk. May be repeated."


@app.command("worker")
def run_worker(
    queues: Annotated[list[str] | None, typer.Option("--queue", help=QUEUE_HELP)] = None,
    workers: FaultWorkers = 2,
) -> None:
    """Run workers for every queue, each in its own process; or with --queue, just one."""
    supervisor.answer_to_supervisor()
    with plain_errors():
        set_up_django()
        from faultspan.celery import prepare_sqlite_broker
        from faultspan.jobs.models import Queue
        from faultspan.jobs.recovery import recover_abandoned
        from faultspan.runtime.worker import Worker

        if unknown := set(queues or ()) - set(Queue.values):
            raise Refused(f"there is no queue {min(unknown)}; use {', '.join(Queue.values)}")
    if queues:
        Worker(queues).run()
        return
    prepare_sqlite_broker(Queue.values)
    stop = supervisor.stop_on_signal()
    with supervisor.Supervisor(supervisor.worker_commands(workers)) as children:
        children.watch(stop)
    recover_abandoned(blame=False)
