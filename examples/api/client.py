"""Upload a fault's records, wait for its location, and attach a ticket number.

    FAULTSPAN_URL=http://127.0.0.1:8000 FAULTSPAN_TOKEN=fs_... python client.py TICKET FILE...

Needs ``pip install requests``.
"""

import os
import sys
import time
from pathlib import Path

import requests

WAIT_S = 120


def call(method, route, **options):
    response = requests.request(
        method,
        f"{os.environ['FAULTSPAN_URL']}/api/v1/{route}",
        headers={"Authorization": f"Bearer {os.environ['FAULTSPAN_TOKEN']}"},
        timeout=30,
        **options,
    )
    if not response.ok:
        sys.exit(response.json()["error"]["message"])
    return response.json()


def main(ticket, *paths):
    files = [("file", (Path(path).name, Path(path).read_bytes())) for path in paths]
    upload = call("POST", "files/", files=files)

    deadline = time.monotonic() + WAIT_S
    while not upload["finished"]:
        if time.monotonic() > deadline:
            sys.exit("The files are stored, but not located yet. Is a worker running?")
        time.sleep(0.5)
        upload = call("GET", f"uploads/{upload['id']}/")

    for file in upload["files"]:
        for part in (file, *file["records"]):
            if part["cause"]:
                print(f"{file['name']}: {part['cause']}")
    for event_id in upload["events"]:
        event = call("PATCH", f"events/{event_id}/", json={"ticket": ticket})
        print(f"{event['ticket']}: {event['line_name']}: {event['summary']}")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
