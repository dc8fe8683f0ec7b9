"""One folder's scans. It polls, because a network share sends no reliable notice of changes."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from os.path import realpath
from pathlib import Path

from django.db import transaction
from django.db.models import QuerySet

from faultspan.database import storable
from faultspan.errors import Refused
from faultspan.events.receiving.intake import accept_files
from faultspan.integrations.folders import batches, conf, listing
from faultspan.integrations.folders.batches import Outcome
from faultspan.integrations.folders.listing import Changed, Version, cause_of, key_of
from faultspan.integrations.folders.models import Folder, SeenFile
from faultspan.integrations.folders.paths import objection
from ingest.errors import InputError
from ingest.records import companion_key

#: How long a record may stay incomplete, and unchanged, before it is taken as it is.
PATIENCE_S = 120
#: Files older than this are a backlog, fed in slowly so that no new fault queues behind them.
BACKLOG_AGE_S = 3600
BACKLOG_PER_SCAN = 5
MOST_SHOWN = 20


@dataclass
class Health:
    unreachable: str = ""
    files: int = 0
    #: It has held files and holds none, as the mount point of a lost share would.
    emptied: bool = False
    waiting_count: int = 0
    #: Names and causes, of the first few.
    waiting: list[tuple[str, str]] = field(default_factory=list)
    problems: list[tuple[str, str]] = field(default_factory=list)
    scan_s: int = 0


class Scanner:
    def __init__(self, folder: Folder, clock: Callable[[], float] = time.monotonic) -> None:
        self.folder, self.clock, self.root = folder, clock, Path(folder.path)
        self.seen = {row.key: row for row in folder.seen.all()}
        #: When each new version was first listed. By our clock, since a share's may be wrong.
        self.first_listed: dict[tuple[str, Version], float] = {}
        self.files: dict[str, Version] = {}

    def scan(self) -> Health:
        """List the folder, and take what is ready."""
        started = self.clock()
        try:
            found = self._list()
        except (OSError, Refused) as error:
            self.first_listed.clear()
            return Health(cause_of(error) if isinstance(error, OSError) else str(error))
        self.files, now = found.files, self.clock()
        if self.folder.skip_existing:
            with suppress(Changed):
                self._skip_existing()
        new = [item for item in self.files.items() if self._is_new(*item)]
        self.first_listed = {item: self.first_listed.get(item, now) for item in new}
        waiting, problems = self._take_ready(now)
        return Health(
            files=len(self.files),
            emptied=bool(self.seen) and not (self.files or self.folder.may_be_empty),
            waiting_count=len(waiting),
            waiting=_first_few(waiting),
            problems=_first_few(found.problems | problems),
            scan_s=int(self.clock() - started),
        )

    def _list(self) -> listing.Listing:
        folder = self.folder
        self.root = Path(realpath(folder.path))
        if cause := objection(self.root, [Path(realpath(root)) for root in conf.ROOTS]):
            raise Refused(cause)
        return listing.list_files(self.root, subfolders=folder.subfolders, ignore=folder.ignore)

    def _is_new(self, name: str, version: Version) -> bool:
        row = self.seen.get(key_of(name))
        return row is None or (row.size, row.modified_ns) != version

    def _take_ready(self, now: float) -> tuple[dict[str, str], dict[str, str]]:
        """Return why each new file that was not taken waits, or failed."""
        waiting: dict[str, str] = {}
        problems: dict[str, str] = {}
        backlog_left = BACKLOG_PER_SCAN
        for group in self._groups_with_news():
            new = [name for name in group if (name, self.files[name]) in self.first_listed]
            quiet_s = now - max(self.first_listed[name, self.files[name]] for name in new)
            is_backlog = time.time() - self._modified_s(new) > BACKLOG_AGE_S
            try:
                if quiet_s < self.folder.settle_s:
                    cause = "Settling."
                elif is_backlog and not backlog_left:
                    cause = "Older files are taken a few at a time."
                elif not (cause := self._take(group, new, patient=quiet_s < PATIENCE_S)):
                    backlog_left -= is_backlog
                    continue
                waiting |= dict.fromkeys(new, cause)
            except Changed:
                waiting |= dict.fromkeys(new, "Settling.")
            except OSError as error:
                problems |= dict.fromkeys(new, cause_of(error))
            except (InputError, Refused) as error:
                problems |= dict.fromkeys(new, str(error))
        return waiting, problems

    def _groups_with_news(self) -> list[list[str]]:
        """Return each new file with its companions, the newest first."""
        groups = defaultdict(list)
        for name in self.files:
            groups[_group_key(name)].append(name)
        keys = {_group_key(name) for name, _ in self.first_listed}
        return sorted((groups[key] for key in keys), key=self._modified_s, reverse=True)

    def _modified_s(self, names: list[str]) -> float:
        return max(self.files[name].modified_ns for name in names) / 1e9

    def _take(self, group: list[str], new: list[str], *, patient: bool) -> str:
        """Take a group's new files, or return what they are waiting for."""

        @cache
        def read(name: str) -> bytes:
            return listing.read_file(self.root, name, self.files[name])

        digests = {name: hashlib.sha256(read(name)).hexdigest() for name in new}
        known = {name: row for name in group if (row := self.seen.get(key_of(name)))}
        if all(name in known and known[name].sha256 == digests[name] for name in new):
            self._note(self._entry(name, known[name].outcome, digests[name]) for name in new)
            return ""
        batch = batches.plan(new, {name: row.outcome for name, row in known.items()}, read)
        if batch.lack and patient:
            return batch.lack
        entries = [self._entry(name, batch.outcome, digests[name]) for name in new]
        entries += [self._entry(name, batch.outcome, known[name].sha256) for name in batch.joined]
        self._note(entries, [(name, read(name)) for name in batch.names])
        return ""

    def _entry(self, name: str, outcome: str, sha256: str = "") -> SeenFile:
        version = self.files[name]._asdict()
        return SeenFile(
            folder_id=self.folder.pk, key=key_of(name), outcome=outcome, sha256=sha256, **version
        )

    def _skip_existing(self) -> None:
        self._note(self._entry(name, Outcome.SKIPPED) for name in self.files)
        unedited(self.folder).update(skip_existing=False)
        self.folder.skip_existing = False

    def _note(self, entries: Iterable[SeenFile], files: Sequence[tuple[str, bytes]] = ()) -> None:
        """Accept files and remember them in one transaction: a crash loses and repeats none."""
        entries = list(entries)
        with transaction.atomic():
            if (folder := unedited(self.folder).select_for_update().first()) is None:
                raise Changed
            if files:
                accept_files(files, source=folder.source, terminal=folder.terminal)
            SeenFile.objects.bulk_create(
                entries,
                batch_size=1000,
                update_conflicts=True,
                unique_fields=["folder", "key"],
                update_fields=["size", "modified_ns", "sha256", "outcome"],
            )
        self.seen |= {entry.key: entry for entry in entries}


def unedited(folder: Folder) -> QuerySet[Folder]:
    """Return a folder's row, unless it has been edited since it was read."""
    return Folder.objects.filter(pk=folder.pk, changed_at=folder.changed_at)


def _group_key(name: str) -> tuple[str | None, str]:
    key = companion_key(name)
    return key, name if key is None else ""


def _first_few(causes: dict[str, str]) -> list[tuple[str, str]]:
    return [(storable(name), storable(cause)) for name, cause in [*causes.items()][:MOST_SHOWN]]
