"""The envelope that every C37.118 frame shares, and finding frames in a run of bytes."""

import re
import struct
from binascii import crc_hqx
from dataclasses import dataclass
from enum import IntEnum

HEAD = struct.Struct(">BBHHII")
_SMALLEST = HEAD.size + 2
_SYNC = re.compile(rb"\xaa[\x01-\x03\x11-\x13\x21-\x23\x31-\x33\x41-\x43\x52\x53]")
#: Checking false starts is slow, so a source of little else is given up.
_MOST_FALSE_BYTES = 50_000_000


class FrameError(ValueError):
    """The bytes are not what the protocol allows."""


class Kind(IntEnum):
    DATA = 0
    HEADER = 1
    CONFIG_1 = 2
    CONFIG_2 = 3
    COMMAND = 4
    CONFIG_3 = 5


class Command(IntEnum):
    STOP = 1
    START = 2
    SEND_CONFIG_2 = 5
    SEND_CONFIG_3 = 6


@dataclass(frozen=True, slots=True)
class Frame:
    raw: bytes

    @property
    def kind(self) -> Kind:
        return Kind(self.raw[1] >> 4)

    @property
    def idcode(self) -> int:
        return int.from_bytes(self.raw[4:6])

    @property
    def body(self) -> bytes:
        return self.raw[HEAD.size : -2]


def build_frame(kind: Kind, idcode: int, body: bytes, second: int = 0, fraction: int = 0) -> bytes:
    version = 2 if kind == Kind.CONFIG_3 else 1
    frame = HEAD.pack(0xAA, kind << 4 | version, _SMALLEST + len(body), idcode, second, fraction)
    return frame + body + crc_hqx(frame + body, 0xFFFF).to_bytes(2)


class Splitter:
    """Takes bytes as they come and gives the frames whose checksums hold."""

    def __init__(self) -> None:
        self._pending = b""
        self._false_bytes = 0

    def feed(self, data: bytes, *, last: bool = False) -> list[Frame]:
        data, frames, position = self._pending + data, [], 0
        while sync := _SYNC.search(data, position):
            position = sync.start()
            size = int.from_bytes(data[position + 2 : position + 4])
            whole = len(data) - position >= max(size, _SMALLEST)
            if not whole and not last:
                break
            raw = data[position : position + size] if whole else b""
            if len(raw) >= _SMALLEST and crc_hqx(raw, 0xFFFF) == 0:
                frames.append(Frame(raw))
                position += size
                continue
            position += 1
            self._false_bytes += len(raw) + 100
            if self._false_bytes > _MOST_FALSE_BYTES:
                raise FrameError("too many frames fail their checksums")
        else:
            position = max(position, len(data) - 1)
        self._pending = data[position:]
        return frames
