"""Are the watched folders and PMU streams there?"""

from collections.abc import Iterator

from faultspan.health.symptoms import CannotTell, Symptom
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.streams.models import Stream
from faultspan.jobs import pulses


def lost_folders() -> Iterator[Symptom]:
    _require_scheduler()
    for folder in Folder.objects.filter(is_active=True):
        if cause := _why_lost(folder):
            yield Symptom(
                str(folder.pk),
                f"Records are not being collected from {folder.name}",
                f"{cause} Files that arrive meanwhile are taken once it is back.",
                path=f"/folders/{folder.pk}/",
            )


def lost_streams() -> Iterator[Symptom]:
    _require_scheduler()
    for stream in Stream.objects.filter(is_active=True):
        if stream.state == Stream.State.DOWN:
            yield Symptom(
                str(stream.pk),
                f"No PMU data are coming from {stream.name}",
                "The stream is down, and a fault meanwhile is not recorded from it. "
                "faultspan keeps trying to connect.",
                path=f"/streams/{stream.pk}/",
                since=stream.last_frame_at,
            )


def _why_lost(folder: Folder) -> str:
    if folder.state == Folder.State.UNREACHABLE:
        return f"The watched folder cannot be listed. {folder.health['unreachable']}"
    if folder.state == Folder.State.STALLED:
        return "A scan of the watched folder does not end."
    if folder.health.get("emptied"):
        return "The watched folder has held files and is empty, as a share is when not mounted."
    return ""


def _require_scheduler() -> None:
    """It runs them all, so without it each would be one more alert of the same failure."""
    if not pulses.alive().filter(duty=pulses.SCHEDULER).exists():
        raise CannotTell
