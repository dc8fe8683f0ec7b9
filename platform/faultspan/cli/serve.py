"""``faultspan serve``"""

from typing import Annotated

import typer

from faultspan.runtime import address, set_up_django
from faultspan.runtime.commands import FaultWorkers, Host, Port, plain_errors

app = typer.Typer()


@app.command("serve")
def serve(
    demo: Annotated[bool, typer.Option("--demo", help="Load a fictional grid and faults.")] = False,
    storm: Annotated[
        bool, typer.Option("--storm", help="The demo, with a storm that begins as it starts.")
    ] = False,
    host: Host = "127.0.0.1",
    port: Port = 8000,
    workers: FaultWorkers = 2,
) -> None:
    """Run the web server, the workers and the scheduler on this machine."""
    with plain_errors():
        listener = address.bind(host, port)
        set_up_django()
        from faultspan.runtime import embedded

        embedded.serve(listener, fault_workers=workers, demo=demo or storm, storm=storm)
