"""Second thoughts about halves that were joined though they came in different uploads.

One end's .cfg with the other's .dat mirrors the fault's place, and may fit perfectly well.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import asdict, dataclass
from itertools import product

from django.db.models import QuerySet

from faultspan.events import steps
from faultspan.events.files import State, mark, unbundled
from faultspan.events.models import Record, StoredFile
from faultspan.events.placing import moving
from faultspan.events.receiving.halves import (
    ADVICE,
    OTHER_HALF,
    RECENT,
    may_share_device,
    seem_to_belong,
    suffix,
)
from locators.record import Notice

CODE = "halves_in_doubt"


@dataclass(frozen=True)
class _Guess:
    """A bundle whose .cfg and .dat never came together."""

    cfg: StoredFile
    dat: StoredFile

    @property
    def records(self) -> QuerySet[Record]:
        return Record.objects.filter(files=self.cfg).filter(files=self.dat).distinct()


def reconsider(stem: str) -> None:
    """Part halves that were joined for want of better, if a better one has come."""
    loose = [f for f in unbundled(stem).select_related("upload") if suffix(f) in OTHER_HALF]
    for guess in _guesses(stem) if loose else ():
        partners = {".cfg": guess.dat, ".dat": guess.cfg}
        if not seem_to_belong(guess.cfg, guess.dat) and any(
            may_share_device(file, partners[suffix(file)])
            and seem_to_belong(file, partners[suffix(file)])
            for file in loose
        ):
            _part(guess)


def review(files: Collection[StoredFile], rows: Collection[Record]) -> None:
    """Weigh the guesses of this name against a bundle that has just been read into ``rows``."""
    halves = {suffix(file): file for file in files if suffix(file) in OTHER_HALF}
    if len(halves) < 2 or not (guesses := _guesses(halves[".cfg"].stem)):
        return
    if own := next((guess for guess in guesses if guess.cfg in files), None):
        for rival in guesses:
            if rival is not own and _may_be_crossed(own, rival, rows):
                _doubt(own, rival)
        return
    hashes = {file.sha256 for file in halves.values()}
    for guess in guesses:
        shared = hashes & {guess.cfg.sha256, guess.dat.sha256}
        if len(shared) == 1:
            _part(guess)
            steps.ask("pair_files", stem=guess.cfg.stem)
        elif shared:
            _set_doubt(guess, None, "Its .cfg and .dat came together")


def _guesses(stem: str) -> list[_Guess]:
    named = StoredFile.objects.filter(stem=stem, bundle__isnull=False).select_related("upload")
    bundles = defaultdict(list)
    # A device that always uses one name has a long history, and only its end matters.
    for file in named.order_by("-id")[:200]:
        bundles[file.bundle].append(file)
    guesses = []
    for files in bundles.values():
        pairs = [
            _Guess(cfg, dat)
            for cfg, dat in product(files, files)
            if (suffix(cfg), suffix(dat)) == (".cfg", ".dat")
        ]
        if pairs and all(pair.cfg.upload_id != pair.dat.upload_id for pair in pairs):
            guesses.append(pairs[-1])
    return guesses


def _may_be_crossed(own: _Guess, rival: _Guess, rows: Collection[Record]) -> bool:
    """Between two records of one device, a crossing would mislead nobody about the place."""
    devices = {(row.station, row.device) for row in rows}
    return (
        abs(own.cfg.received_at - rival.cfg.received_at) < RECENT
        and may_share_device(own.cfg, rival.dat)
        and any((row.station, row.device) not in devices for row in rival.records)
        and seem_to_belong(own.cfg, rival.dat)
        and seem_to_belong(rival.cfg, own.dat)
    )


def _doubt(*guesses: _Guess) -> None:
    message = (
        f"{guesses[0].cfg.name} and its .dat came apart, among another device's of the same name "
        f"that fit as well. If they were crossed, the place is mirrored. {ADVICE}"
    )
    for guess in guesses:
        _set_doubt(guess, Notice(CODE, message), "Another record came in halves of the same name")


def _set_doubt(guess: _Guess, notice: Notice | None, reason: str) -> None:
    for row in guess.records:
        doubts = [doubt for doubt in row.doubts if doubt["code"] != CODE]
        doubts += [asdict(notice)] if notice else []
        if doubts != row.doubts:
            row.doubts = doubts
            row.save(update_fields=["doubts"])
            moving.refresh(row, reason)


def _part(guess: _Guess) -> None:
    moving.dismiss(guess.records, "Its .cfg and .dat turned out to be of different records.")
    files = list(StoredFile.objects.filter(bundle=guess.cfg.bundle))
    Record.files.through.objects.filter(storedfile__in=files).delete()
    mark(files, State.QUEUED)
    StoredFile.objects.filter(bundle=guess.cfg.bundle).update(bundle=None)
