"""Joining the IP fragments of a datagram that was too long for its link (RFC 791, RFC 8200)."""

from collections.abc import Hashable
from dataclasses import dataclass, field


@dataclass
class Datagram:
    """What one IP packet carried, or several fragments of one, which may come in any order."""

    source: bytes
    target: bytes
    protocol: int
    pieces: dict[int, bytes] = field(default_factory=dict)
    #: Known once the last fragment has come.
    size: int | None = None
    held: int = 0

    def add(self, offset: int, piece: bytes, *, more: bool) -> None:
        self.held += 0 if offset in self.pieces else len(piece)
        self.pieces[offset] = piece
        if not more:
            self.size = offset + len(piece)

    def payload(self) -> bytes | None:
        """Return None if a fragment was not captured."""
        joined = b""
        for offset, piece in sorted(self.pieces.items()):
            if offset > len(joined):
                return None
            joined += piece[len(joined) - offset :]
        return joined if len(joined) == self.size else None


class Reassembler:
    """Keeps datagrams in the order in which their first fragments were captured."""

    def __init__(self) -> None:
        self.datagrams: list[Datagram] = []
        self._open: dict[Hashable, Datagram] = {}

    def add(
        self, ends: tuple[bytes, bytes, int], number: int, offset: int, more: bool, piece: bytes
    ) -> None:
        """``ends`` are the source, the target and the protocol; ``number`` is the packet's ID."""
        key = (*ends, number)
        datagram = self._open.pop(key, None) if offset or more else None
        # IDs come round again, so other bytes in the same place begin another datagram.
        if datagram is None or datagram.pieces.get(offset, piece) != piece:
            self.datagrams.append(datagram := Datagram(*ends))
        datagram.add(offset, piece, more=more)
        if datagram.size is None or datagram.held < datagram.size:
            self._open[key] = datagram
