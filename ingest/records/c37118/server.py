"""A concentrator on loopback that plays phasor records in real time, for trials and tests."""

import select
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from ingest.records.c37118.encode import Encoder
from ingest.records.c37118.frames import Command, FrameError, Kind, Splitter
from locators.record import Record

_POLL_S = 0.05


class StreamServer:
    """Sends each client the records' first frame until ``lead_s``, then plays them through.

    It then holds the last frame, and begins again every ``repeat_s`` if that is given.
    """

    def __init__(
        self,
        records: Sequence[Record],
        port: int = 4712,
        *,
        idcode: int = 1,
        lead_s: float = 3.0,
        repeat_s: float | None = None,
    ) -> None:
        self._encoder = Encoder(records, idcode)
        self._length = len(records[0].times_s)
        self._lead_s, self._repeat_s = lead_s, repeat_s
        self._stop = threading.Event()
        self._listener = socket.create_server(("127.0.0.1", port))
        self._threads = [threading.Thread(target=self._accept, daemon=True)]
        self.port: int = self._listener.getsockname()[1]

    def __enter__(self) -> Self:
        self._threads[0].start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()
        self._listener.close()

    def wait(self) -> None:
        """Block until Ctrl-C."""
        with suppress(KeyboardInterrupt):
            while not self._stop.wait(0.5):
                pass

    def _accept(self) -> None:
        while not self._stop.is_set():
            if select.select([self._listener], [], [], _POLL_S)[0]:
                client, _ = self._listener.accept()
                self._threads.append(
                    threading.Thread(target=self._serve, args=[client], daemon=True)
                )
                self._threads[-1].start()

    def _serve(self, client: socket.socket) -> None:
        rate, splitter = self._encoder.frames_per_s, Splitter()
        # Frames are counted from 1970, so that they fall on the instants a PMU reports at.
        first: int | None = None
        sent = 0
        with client, suppress(OSError, FrameError):
            client.settimeout(2)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not self._stop.is_set():
                for command in self._commands(client, splitter, 1 / rate):
                    if command == Command.SEND_CONFIG_2:
                        client.sendall(self._encoder.config_frame())
                    elif command in (Command.START, Command.STOP):
                        first = int(time.time() * rate) if command == Command.START else None
                        sent = 0
                while first is not None and (first + sent) / rate <= time.time():
                    time_us = (2 * (first + sent) * 10**6 + rate) // (2 * rate)
                    client.sendall(self._encoder.data_frame(self._index(sent), time_us))
                    sent += 1

    def _commands(self, client: socket.socket, splitter: Splitter, wait_s: float) -> list[int]:
        if not select.select([client], [], [], wait_s)[0]:
            return []
        if not (data := client.recv(4096)):
            raise ConnectionResetError
        return [
            int.from_bytes(frame.body[:2])
            for frame in splitter.feed(data)
            if frame.kind == Kind.COMMAND and frame.idcode == self._encoder.idcode
        ]

    def _index(self, sent: int) -> int:
        rate = self._encoder.frames_per_s
        lead = round(self._lead_s * rate)
        if self._repeat_s:
            sent %= max(round(self._repeat_s * rate), lead + self._length)
        return min(max(sent - lead, 0), self._length - 1)
