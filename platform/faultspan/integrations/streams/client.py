"""One TCP connection to a PMU or concentrator."""

import math
import re
import socket
import time
from contextlib import suppress
from ipaddress import ip_address
from typing import Self

from ingest.records.c37118.config import ConfigReader, StreamConfig
from ingest.records.c37118.frames import Command, Frame, Kind, Splitter, build_frame

CONNECT_TIMEOUT_S = 5.0
SILENCE_S = 5.0
#: Frames are handed on in batches this far apart, which is far cheaper than one at a time.
BATCH_S = 0.05
#: A busy concentrator takes a while to build frame 3. An older device never answers.
CONFIG_3_WAIT_S = 2.0
_ASK_AGAIN_S = 0.5
_HOST_NAME = re.compile(r"[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*\.?")


class StreamError(Exception):
    """Why there is no stream, in words for an administrator."""


def host_problem(host: str) -> str | None:
    """PMUs are on private networks, so only addresses that no PMU has are refused."""
    try:
        address = ip_address(host)
    except ValueError:
        return None if _HOST_NAME.fullmatch(host) else "Enter a host name or address, with no port."
    address = getattr(address, "ipv4_mapped", None) or address
    if address.is_link_local or address.is_multicast or address.is_unspecified:
        return "Link-local, multicast and unspecified addresses are not allowed."
    return None


class Connection:
    """Asks for the configuration, turns the data on, and yields the frames that fit it."""

    def __init__(self, host: str, port: int, idcode: int, *, try_config_3: bool = True) -> None:
        self.idcode = idcode
        self.config: StreamConfig | None = None
        self._socket = _connect(host, port)
        self._splitter, self._configs = Splitter(), ConfigReader()
        self._heard_at = time.monotonic()
        self._other_idcode: int | None = None
        # Frame 3 alone tells the filter's length, but older devices do not know it.
        self._awaits_config_3_until = self._heard_at + (CONFIG_3_WAIT_S if try_config_3 else -1)
        self._knows_config_3 = False
        self._asked_at = -math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._socket, suppress(OSError):
            self._send(Command.STOP)

    @property
    def config_frames(self) -> bytes:
        return self._configs.raw

    def ask_for_config(self) -> None:
        now = time.monotonic()
        awaited = self.config is None and now < self._awaits_config_3_until
        if now - self._asked_at >= (CONFIG_3_WAIT_S if awaited else _ASK_AGAIN_S):
            third = awaited or self._knows_config_3
            self._send(Command.SEND_CONFIG_3 if third else Command.SEND_CONFIG_2)
            self._asked_at = now

    def receive(self) -> list[bytes]:
        """Return the data frames that have arrived, all of which ``config`` describes."""
        if self.config is None:
            self.ask_for_config()
        frames: list[bytes] = []
        for frame in self._splitter.feed(self._read()):
            if frame.idcode != self.idcode:
                self._other_idcode = frame.idcode
            elif frame.kind != Kind.DATA:
                frames = [] if self._configure(frame) else frames
            elif self.config and self.config.describes(frame):
                frames.append(frame.raw)
            else:
                self.ask_for_config()
        if frames:
            self._heard_at = time.monotonic()
        elif time.monotonic() - self._heard_at > SILENCE_S:
            raise StreamError(self._why_silent())
        return frames

    def _configure(self, frame: Frame) -> bool:
        """Tell whether this frame changed the configuration."""
        config = None if frame.kind == Kind.CONFIG_1 else self._configs.read(frame)
        if config is None or config == self.config:
            return False
        if self.config is None:
            self._send(Command.START)
        if frame.kind == Kind.CONFIG_3:
            self._knows_config_3 = True
        elif self._knows_config_3:
            self._send(Command.SEND_CONFIG_3)
        self.config = config
        return True

    def _read(self) -> bytes:
        try:
            data = self._socket.recv(1 << 20)
        except TimeoutError:
            return b""
        if not data:
            raise StreamError("The device closed the connection.")
        return data

    def _send(self, command: Command) -> None:
        frame = build_frame(Kind.COMMAND, self.idcode, command.to_bytes(2), int(time.time()))
        self._socket.sendall(frame)

    def _why_silent(self) -> str:
        if self.config:
            return f"No data for {SILENCE_S:g} s."
        if self._other_idcode is not None:
            return f"The device's ID code is {self._other_idcode}, not {self.idcode}."
        return "Connected, but the device sends no configuration. Check the ID code and the port."


def _connect(host: str, port: int) -> socket.socket:
    """Connect to an address that was checked, not to a name that may resolve otherwise."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError) as error:
        raise StreamError("The host's name is not known.") from error
    problem = None
    for address in dict.fromkeys(str(entry[4][0]) for entry in found):
        if problem := host_problem(address):
            continue
        try:
            connection = socket.create_connection((address, port), CONNECT_TIMEOUT_S)
        except ConnectionRefusedError:
            problem = "The connection was refused. Check the port."
        except OSError as error:
            problem = f"The host cannot be reached ({error.strerror or error})."
        else:
            connection.settimeout(0.2)
            return connection
    raise StreamError(problem)
