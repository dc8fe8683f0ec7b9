"""Writing phasor records as one wide table."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from ingest.assets.spreadsheet import write_csv
from locators.record import Record


def write_pmu_csv(records: Sequence[Record]) -> bytes:
    """Return the phasors of records that share the first one's times."""
    header, columns = ["Timestamp"], []
    for record in records:
        for channel in (c for c in record.analog if np.iscomplexobj(c.values)):
            name = ":".join(filter(None, (record.station, record.device, channel.name)))
            header += [f"{name} Magnitude ({channel.unit})", f"{name} Angle (deg)"]
            columns += [np.abs(channel.values), np.angle(channel.values, deg=True)]
    times = (records[0].start + timedelta(seconds=float(t)) for t in records[0].times_s)
    rows = (
        [time.isoformat(timespec="microseconds"), *(None if np.isnan(v) else v for v in values)]
        for time, values in zip(times, np.array(columns).T.round(5).tolist(), strict=True)
    )
    return write_csv(header, rows)
