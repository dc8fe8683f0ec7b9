"""Deciding whether files of one name that have stopped changing are ready to be taken."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from faultspan.integrations.folders.models import SeenFile
from ingest.errors import InputError
from ingest.records import companion_key
from ingest.records.comtrade.config import parse_config
from ingest.records.comtrade.data import fits
from ingest.records.sets import suffix_of

Outcome = SeenFile.Outcome
HALVES = (".cfg", ".dat")


@dataclass(frozen=True)
class Batch:
    names: list[str]
    outcome: Outcome = Outcome.TAKEN
    #: What it would be better to wait for, if anything.
    lack: str = ""
    #: Files taken earlier that belong to the same record, and so share its outcome.
    joined: list[str] = field(default_factory=list)


def plan(new: Collection[str], past: Mapping[str, str], read: Callable[[str], bytes]) -> Batch:
    """Return what to send of a group's ``new`` files, given each name's ``past`` outcome.

    Devices overwrite their files, and a new .cfg often fits the last record's .dat. So an old
    half is only used if it is still waiting for its other half.
    """
    names = sorted(new)
    old = {name: outcome for name, outcome in past.items() if name not in new}
    if companion_key(names[0]) is None:
        return Batch(names)
    if not any(suffix_of(name) in HALVES for name in names):
        is_late = any(suffix_of(name) == ".cfg" for name in old) and past.keys().isdisjoint(new)
        return Batch(names, lack="" if is_late else "Waiting for its .cfg and .dat.")
    unfinished = [name for name, outcome in old.items() if outcome in (Outcome.ALONE, Outcome.CUT)]
    halves = {suffix_of(name): name for name in (*unfinished, *names)}
    if missing := [suffix for suffix in HALVES if suffix not in halves]:
        return Batch(names, Outcome.ALONE, f"Waiting for its {missing[0]}.")
    # One that went alone is waiting in the inbox, where the rest will join it.
    names += [name for name in unfinished if old[name] == Outcome.CUT]
    if _fit(halves[".cfg"], halves[".dat"], read):
        return Batch(names, joined=unfinished)
    lack = "The .dat does not yet hold what the .cfg describes."
    return Batch(names, Outcome.CUT, lack, unfinished)


def _fit(cfg: str, dat: str, read: Callable[[str], bytes]) -> bool:
    description, data = read(cfg), read(dat)
    try:
        return fits(data, parse_config(cfg, description))
    except InputError:
        return False
