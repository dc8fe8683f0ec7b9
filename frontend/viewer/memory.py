"""The samples of the records viewed last, so that a zoom need not read a large file again."""

import json
import threading
from collections import OrderedDict

from faultspan.events.models import Record
from faultspan.events.samples import as_read, load_record
from ingest.matching import ChannelsUnclear
from locators.record import Record as Samples

#: In each web process. It holds both ends of a fault at a million samples of 14 channels.
BUDGET_BYTES = 256 * 2**20

_kept: OrderedDict[str, Samples] = OrderedDict()
_lock = threading.Lock()


def samples_of(record: Record) -> Samples:
    """Return the samples as the locator has them, or as read if the recorder's settings fail."""
    revision = record.terminal.line.revision_id if record.terminal else None
    settings = [record.terminal_id, revision, record.chosen, record.excerpt_s]
    key = json.dumps([record.sources, record.index, *settings])
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key]
    try:
        samples = load_record(record)
    except ChannelsUnclear:
        samples = as_read(record)
    with _lock:
        _kept[key] = samples
        while len(_kept) > 1 and sum(map(_size_bytes, _kept.values())) > BUDGET_BYTES:
            _kept.popitem(last=False)
    return samples


def _size_bytes(samples: Samples) -> int:
    arrays = [c.values for c in samples.analog] + [c.values for c in samples.status]
    return samples.times_s.nbytes + sum(values.nbytes for values in arrays)
