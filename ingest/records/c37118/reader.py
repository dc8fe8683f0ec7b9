"""Files of C37.118 frames: as they came off the wire, or inside a packet capture."""

from ingest.errors import InputError
from ingest.records import limits
from ingest.records.c37118.capture import flows, is_capture
from ingest.records.c37118.config import ConfigReader, StreamConfig
from ingest.records.c37118.decode import decode_records
from ingest.records.c37118.frames import Frame, FrameError, Kind, Splitter
from ingest.records.channels import split_circuits
from locators.record import Record


def detect(data: bytes) -> bool:
    """A recording may begin inside a frame, so any one at the start or two early on will do."""
    if is_capture(data):
        return True
    try:
        frames = Splitter().feed(data[:140_000], last=True)
    except FrameError:
        return False
    return len(frames) > 2 or (bool(frames) and data.startswith(frames[0].raw))


def read(filename: str, data: bytes) -> list[Record]:
    try:
        senders = flows(data) if is_capture(data) else [data]
        streams = _streams([Splitter().feed(sent, last=True) for sent in senders])
    except FrameError as error:
        raise InputError(filename, str(error)) from error
    limits.check_records(filename, sum(len(config.pmus) for config in streams))
    records = []
    for config, frames in streams.items():
        limits.check_values(filename, len(frames), config.frame_type.itemsize // 2)
        records += decode_records(filename, config, frames)
    return [circuit for record in records for circuit in split_circuits(record)]


def _streams(senders: list[list[Frame]]) -> dict[StreamConfig, list[bytes]]:
    """Give each data frame the configuration last sent on its connection."""
    streams: dict[StreamConfig, list[bytes]] = {}
    strays: list[Frame] = []
    for frames in senders:
        reader = ConfigReader()
        current: dict[int, tuple[StreamConfig, list[bytes]]] = {}
        early: list[Frame] = []
        for frame in frames:
            if frame.kind == Kind.DATA:
                known = current.get(frame.idcode)
                if known and known[0].describes(frame):
                    known[1].append(frame.raw)
                else:
                    (strays if known else early).append(frame)
            elif frame.kind == Kind.CONFIG_1 and frame.idcode in current:
                # Frame 1 lists what the PMU could send, which is not always what it does.
                continue
            elif config := reader.read(frame):
                current[frame.idcode] = config, streams.setdefault(config, [])
                # Over UDP a PMU repeats its configuration once a minute, whenever the fault is.
                streams[config] += [before.raw for before in early if config.describes(before)]
                strays += [before for before in early if not config.describes(before)]
                early = []
        strays += early
    # Data over UDP is configured over TCP. Otherwise a stray may be another PMU's, of the same ID.
    fitting = {(c.idcode, c.frame_type.itemsize): own for c, own in streams.items() if not own}
    for frame in strays:
        fitting.get((frame.idcode, len(frame.raw)), []).append(frame.raw)
    if not any(streams.values()):
        lacking = "no configuration frame for its data" if strays else "no C37.118 data frames"
        raise FrameError(f"the file holds {lacking}; start recording before the stream connects")
    return {config: frames for config, frames in streams.items() if frames}
