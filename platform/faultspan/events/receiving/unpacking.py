"""Unpacking an archive of many records into files of their own.

Read whole, it would hold a worker for as long as all of them take, a live fault among them, and
each event would inflate it again.
"""

from django.db import transaction

from faultspan.events import steps
from faultspan.events.files import State, mark
from faultspan.events.models import StoredFile
from faultspan.events.receiving import intake
from ingest.records import archive
from ingest.records.reading import detect_format, file_sets

#: A recorder's own archive of one disturbance holds no more records than this.
MAX_READ_WHOLE = 8
#: Records stored in one turn, after which live work may come first.
RECORDS_A_TURN = 100


def unpack_if_large(file: StoredFile) -> bool:
    """Store its next few records, live ones first. Return False if it is to be read whole."""
    data = file.read()
    if not archive.detect(data):
        return False
    records = [
        {part.filename: part.data for part in parts.values()}
        for parts in file_sets(archive.unpack(file.name, data))
        if {".cfg", ".dat"} & parts.keys() or detect_format(next(iter(parts.values())).data)
    ]
    if len(records) <= MAX_READ_WHOLE:
        return False
    done = set(file.upload.files.values_list("name", flat=True))
    left = [parts for parts in records if intake.stored_name(next(iter(parts))) not in done]
    is_old = {id(parts): any(intake.is_old(*part) for part in parts.items()) for parts in left}
    left.sort(key=lambda parts: is_old[id(parts)])
    turn, later = left[:RECORDS_A_TURN], left[RECORDS_A_TURN:]
    stored = [intake.store(*part) for parts in turn for part in parts.items()]
    with transaction.atomic():
        intake.add_files(file.upload, stored)
        if later:
            steps.ask("read_files", backlog=is_old[id(later[0])], bundle=file.bundle)
        else:
            mark([file], State.READ, f"Unpacked into {len(records)} records.")
    return True
