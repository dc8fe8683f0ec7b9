"""Puts the demo into the database through the same services that real data use."""

from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from faultspan.demo import grid
from faultspan.demo.faults import INCIDENTS, SPARE
from faultspan.demo.routes import coordinates
from faultspan.demo.storm import HITS
from faultspan.demo.tasks import hit_demo_line, send_demo_crew
from faultspan.dispatch.models import Crew
from faultspan.dispatch.services import save_crew
from faultspan.errors import Refused
from faultspan.events.models import Upload
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.models import Line
from faultspan.grid.services import save_line
from ingest.assets.line_file import dump_line

SOURCE = "demo"
LINE_FILE = "line.yaml"
#: Kilometres east and north.
CREW_BASES = {"Crew West": -9 + 14j, "Crew South": 50 - 36j, "Crew East": 96 + 4j}


def load(*, storm: bool) -> list[Path]:
    with transaction.atomic():
        if not Upload.objects.filter(source=SOURCE).exists():
            _add_grid()
            _add_faults()
        for after_s in HITS if storm else ():
            at = timezone.now() + timedelta(seconds=after_s)
            hit_demo_line.enqueue(delay_s=after_s, after_s=after_s, at=at.isoformat())
    return _leave_files(Path(settings.DATA_DIR) / "demo")


def _add_grid() -> None:
    for line in grid.filed_lines().values():
        if Line.objects.filter(name__iexact=line.name).exists():
            raise Refused(f"The demo would replace the line {line.name}; use another data folder.")
        save_line(line, None, "Fictional line, loaded by the demo")
    for name, base in CREW_BASES.items():
        if not Crew.objects.filter(name=name).exists():
            latitude, longitude = coordinates(base)
            save_crew(Crew(name=name, latitude=latitude, longitude=longitude), by=None)


def _add_faults() -> None:
    now = timezone.now()
    for index, incident in enumerate(INCIDENTS):
        upload = accept_files(incident.files(now).items(), source=SOURCE)
        if incident.crew:
            send_demo_crew.enqueue(incident_index=index, upload_id=upload.pk)


def _leave_files(folder: Path) -> list[Path]:
    if not (folder / LINE_FILE).exists():
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in SPARE.files(timezone.now()).items():
            (folder / name).write_bytes(data)
        # Written last, so that its presence means that the records are complete.
        (folder / LINE_FILE).write_text(dump_line(grid.filed_lines()[SPARE.line]), "utf-8")
    return [folder / LINE_FILE, *sorted(folder.glob("*.cfg"))]
