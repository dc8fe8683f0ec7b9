"""Whether a .cfg and a .dat that arrived apart may be one record."""

from datetime import timedelta

import numpy as np

from faultspan.events.models import StoredFile
from ingest.errors import InputError
from ingest.records import read_records
from ingest.records.comtrade.config import parse_config
from ingest.records.comtrade.data import fits
from ingest.records.sets import suffix_of
from locators.record import Record as Samples

OTHER_HALF = {".cfg": ".dat", ".dat": ".cfg"}
#: Halves this close in time are preferred to one that has waited for days.
RECENT = timedelta(minutes=10)
ADVICE = "Upload the .cfg and its .dat together."
#: Before a fault the phases' voltages, and their currents, are as alike as this.
BALANCED = {"v": 0.05, "i": 0.2}
#: Of a phase's largest current: less is noise, and need not be balanced.
FAINTEST_LOAD = 0.01


def suffix(file: StoredFile) -> str:
    return suffix_of(file.name)


def may_share_device(one: StoredFile, other: StoredFile) -> bool:
    """Two watched folders are two places, and so are two stated terminals."""
    a, b = one.upload, other.upload
    named_apart = ":" in a.source and ":" in b.source and a.source != b.source
    return not named_apart and len({a.terminal_id, b.terminal_id} - {None}) < 2


def seem_to_belong(one: StoredFile, other: StoredFile) -> bool:
    """The shapes must fit, and the .cfg's scales must make a balanced load of the samples.

    Most devices scale each channel to its record, so another's scales unbalance it.
    """
    cfg, dat = sorted([one, other], key=suffix)
    contents = {"half.cfg": cfg.read(), "half.dat": dat.read()}
    try:
        return fits(contents["half.dat"], parse_config(cfg.name, contents["half.cfg"])) and all(
            map(_starts_balanced, read_records(contents))
        )
    except InputError:
        return False


def _starts_balanced(record: Samples) -> bool:
    first = record.times_s - record.times_s[0] < 0.999 / (record.frequency_hz or 50)
    for kind, tolerance in BALANCED.items():
        channels = [c.values for phase in "abc" if (c := record.channel(kind + phase))]
        if len(channels) == 3:
            values = abs(np.nan_to_num(np.array(channels)))
            sizes = np.sqrt((values[:, first] ** 2).mean(axis=1))
            if np.ptp(sizes) > max(tolerance * sizes.max(), FAINTEST_LOAD * values.max()):
                return False
    return True
