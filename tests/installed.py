"""``python -m tests.installed COMMAND FOLDER``: locate a fault with an installed faultspan.

It does so from the command line and through a server, whose pages need the packaged templates and
static files. The command runs in the folder, where it cannot import the checkout.
"""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import yaml

from tests.server import Installation, wait_for

LINE = Path(__file__).parents[1] / "examples/lines/lopes-300km.yaml"
FAULT_KM = 120


def succeed(site, *arguments):
    done = site.run(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def check_place(result):
    assert result["status"] == "located", result
    assert abs(result["distances_km"]["S"] - FAULT_KM) < 1, result["distances_km"]


def check_command_line(site):
    shutil.copy(LINE, "line.yaml")
    succeed(site, "simulate", "line.yaml", "--km", FAULT_KM, "--out", "fault")
    records = Path("fault").glob("*.cfg")
    check_place(json.loads(succeed(site, "locate", "line.yaml", *records, "--json")))


def check_server(site):
    site.add_token()
    site.serve("--workers", 1)
    site.add_line(yaml.safe_load(LINE.read_text(encoding="utf-8")))
    files = {path.name: path.read_bytes() for path in Path("fault").iterdir()}
    assert site.upload(files).status == 202

    def from_both_ends():
        located = [event["location"] for event in site.events() if event["location"]]
        return next((result for result in located if len(result["ends"]) == 2), None)

    check_place(wait_for(from_both_ends, "the location", 180, pause_s=0.5))
    page = site.request("GET", "/accounts/login/")
    assets = re.findall(r'"(/static/[^"]+)"', page.data.decode())
    assert page.status == 200
    assert assets
    assert not [path for path in assets if site.request("GET", path).status != 200]


if __name__ == "__main__":
    command, folder = (Path(argument).absolute() for argument in sys.argv[1:])
    os.chdir(folder)
    with Installation(folder) as site:
        site.command = [command]
        check_command_line(site)
        check_server(site)
    print(f"{command} located the fault at {FAULT_KM} km, by itself and as a server.")
