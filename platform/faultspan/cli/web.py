"""``faultspan web``"""

import time

import typer

from faultspan.runtime import address, set_up_django
from faultspan.runtime.commands import Host, Port, plain_errors
from faultspan.runtime.supervisor import stop_on_signal

app = typer.Typer()


@app.command("web")
def run_web(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run the web server alone."""
    with plain_errors():
        listener = address.bind(host, port)
        set_up_django()
        from faultspan.accounts import first_run
        from faultspan.runtime import schema, web

        schema.require_current()
    web.load()
    if link := first_run.issue_link():
        print(web.invitation(link), flush=True)
    stop = stop_on_signal()
    with web.serving(listener):
        while not stop.is_set():
            time.sleep(0.2)
