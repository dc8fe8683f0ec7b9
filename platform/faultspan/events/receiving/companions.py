"""Bringing together the parts of a COMTRADE record that arrived apart.

Devices reuse names, and a .dat does not say whose it is. Joined to another end's .cfg it would
mirror the fault's place, so halves from different uploads are joined only if just one fits.
"""

from datetime import timedelta
from itertools import groupby

from django.db import transaction
from django.utils import timezone

from faultspan.database import lock
from faultspan.events import steps
from faultspan.events.files import State, mark, read_together, unbundled
from faultspan.events.models import StoredFile
from faultspan.events.receiving import crossing
from faultspan.events.receiving.halves import (
    ADVICE,
    OTHER_HALF,
    RECENT,
    may_share_device,
    seem_to_belong,
    suffix,
)
from faultspan.events.receiving.intake import is_old
from ingest.records import archive, group_files
from ingest.records.reading import detect_format
from ingest.strokes import is_stroke_list

GRACE = timedelta(seconds=15)


@transaction.atomic
def pair(stem: str) -> None:
    """Bundle what can be bundled of the loose files with this name; the rest wait."""
    lock(f"stem {stem}")
    crossing.reconsider(stem)
    loose = list(unbundled(stem).select_related("upload").order_by("upload_id", "id"))
    left = [
        file
        for _, together in groupby(loose, key=lambda file: file.upload_id)
        for file in _pair_within_upload(list(together))
    ]
    left = [file for file in left if not _settle_as_repeat(file)]
    _pair_across_uploads([file for file in left if suffix(file) in OTHER_HALF])
    for file in left:
        if suffix(file) not in OTHER_HALF:
            _attach_extra(file)


def _pair_within_upload(files: list[StoredFile]) -> list[StoredFile]:
    if all(file.state == State.WAITING for file in files):
        return files
    contents = [(file.name, file.read()) for file in files]
    left = []
    for found in group_files(contents):
        members = [files[index] for index in found.indices]
        if OTHER_HALF.keys() <= found.by_suffix.keys() or any(
            _stands_alone(*contents[index]) for index in found.indices
        ):
            read_together(members, backlog=any(is_old(*contents[i]) for i in found.indices))
        else:
            left += members
    return left


def _stands_alone(name: str, data: bytes) -> bool:
    """Captures, archives and lists of strokes are sometimes named .dat too."""
    return archive.detect(data) or detect_format(data) is not None or is_stroke_list(name, data)


def _settle_as_repeat(file: StoredFile) -> bool:
    """A half that was read before, under this name, is not waiting for anything."""
    same = StoredFile.objects.filter(stem=file.stem, sha256=file.sha256, bundle__isnull=False)
    original = same.filter(state__in=[State.QUEUED, State.READ, State.DUPLICATE]).first()
    if original is None or suffix(file) not in OTHER_HALF:
        return False
    read_together([file], original.bundle)
    return True


def _pair_across_uploads(halves: list[StoredFile]) -> None:
    waiting: list[StoredFile] = []
    doubtful: set[StoredFile] = set()
    for file in halves:
        if _settle_as_repeat(file):
            continue
        partners = _partners(file, waiting)
        if len({partner.sha256 for partner in partners}) == 1 and doubtful.isdisjoint(partners):
            copies = [other for other in waiting if other.sha256 == file.sha256]
            cfg = min(file, partners[0], key=suffix)
            read_together([*partners, *copies, file], backlog=is_old(cfg.name, cfg.read()))
            waiting = [other for other in waiting if other not in (*partners, *copies)]
        else:
            waiting.append(file)
            doubtful.update([file, *partners] if partners else [])
    if len(waiting) == 2 and _join_misfits(*waiting):
        return
    for file in waiting:
        mark([file], State.WAITING, _cause(file, waiting, file in doubtful))


def _join_misfits(first: StoredFile, second: StoredFile) -> bool:
    """A cut or padded half fits nothing. If no better one comes, let the reader judge the two."""
    if suffix(first) == suffix(second) or not may_share_device(first, second):
        return False
    left_s = (second.received_at + GRACE - timezone.now()).total_seconds()
    if left_s > 0:
        steps.ask("pair_files", stem=first.stem, delay_s=left_s)
    else:
        read_together([first, second])
    return left_s <= 0


def _partners(file: StoredFile, waiting: list[StoredFile]) -> list[StoredFile]:
    fitting = [
        other
        for other in waiting
        if suffix(other) != suffix(file)
        and may_share_device(file, other)
        and seem_to_belong(file, other)
    ]
    fitting = [other for other in fitting if _sender(other) == _sender(file)] or fitting
    return [other for other in fitting if file.received_at - other.received_at < RECENT] or fitting


def _sender(file: StoredFile) -> tuple[str, int | None, int | None]:
    return file.upload.source, file.upload.uploaded_by_id, file.upload.terminal_id


def _cause(file: StoredFile, waiting: list[StoredFile], doubtful: bool) -> str:
    wanted = OTHER_HALF[suffix(file)]
    if doubtful:
        return f"Several records of this name arrived in halves that fit each other. {ADVICE}"
    if any(suffix(other) == wanted for other in waiting):
        return f"The {wanted} of this name that has arrived does not seem to be its own. {ADVICE}"
    return f"Waiting for the {wanted} of the same name."


def _attach_extra(file: StoredFile) -> None:
    """Add a .hdr or an .inf to its record, which is then read again for the relay's report."""
    if host := _host_for(file):
        read_together([file], host.bundle)
    else:
        mark([file], State.WAITING, "Waiting for the .cfg and .dat of the same name.")


def _host_for(file: StoredFile) -> StoredFile | None:
    """Return the nearest .cfg that lacks such a file; failing that, an earlier copy of this one."""
    named = StoredFile.objects.filter(stem=file.stem, bundle__isnull=False)
    alike = named.filter(name__iendswith=suffix(file))
    lacking = named.filter(name__iendswith=".cfg").exclude(bundle__in=alike.values("bundle"))
    cfgs = [cfg for cfg in lacking.select_related("upload") if may_share_device(cfg, file)]

    def remoteness(cfg: StoredFile) -> tuple[bool, timedelta]:
        return _sender(cfg) != _sender(file), abs(cfg.received_at - file.received_at)

    return min(cfgs, key=remoteness, default=None) or alike.filter(sha256=file.sha256).last()
