"""The bytes that each sender sent, out of a pcap or pcapng capture."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ingest.records.c37118.fragments import Datagram, Reassembler
from ingest.records.c37118.frames import FrameError

_PCAP = (b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1")
_PCAPNG = b"\x0a\x0d\x0d\x0a"
_ETHERNET = 1
#: Bytes before the IP packet, by link type: loopback, raw IP and Linux's "any" device.
_LINK_BYTES = {0: 4, 108: 4, 12: 0, 101: 0, 228: 0, 229: 0, 113: 16, 276: 20}


def is_capture(data: bytes) -> bool:
    return data.startswith(_PCAP) or (data.startswith(_PCAPNG) and b"\x2b" in data[8:12])


def flows(data: bytes) -> list[bytes]:
    """Return each direction of each connection, in order and without retransmissions."""
    import dpkt

    segments: dict[tuple[Any, ...], list[tuple[int, bytes]]] = {}
    connections: dict[tuple[Any, ...], int] = {}
    first_sequence: dict[tuple[Any, ...], int] = {}
    for datagram, carried in _transported(data):
        ends = (datagram.source, carried.sport, datagram.target, carried.dport, type(carried))
        is_tcp = isinstance(carried, dpkt.tcp.TCP)
        if is_tcp and carried.flags & dpkt.tcp.TH_SYN:
            connections[ends] = carried.seq
        if not carried.data:
            continue
        key = (*ends, connections.get(ends))
        flow = segments.setdefault(key, [])
        if is_tcp:
            offset = (carried.seq - first_sequence.setdefault(key, carried.seq) + 2**31) % 2**32
        else:
            offset = flow[-1][0] + len(flow[-1][1]) if flow else 0
        flow.append((offset, bytes(carried.data)))
    return [_joined(flow) for flow in segments.values()]


def _joined(segments: list[tuple[int, bytes]]) -> bytes:
    parts, end = [], 0
    for offset, payload in sorted(segments):
        parts.append(payload[max(0, end - offset) :])
        end = max(end, offset + len(payload))
    return b"".join(parts)


def _transported(data: bytes) -> Iterator[tuple[Datagram, Any]]:
    """Yield each whole datagram of TCP or UDP, and the segment that it carries."""
    import dpkt

    parsers = {dpkt.ip.IP_PROTO_TCP: dpkt.tcp.TCP, dpkt.ip.IP_PROTO_UDP: dpkt.udp.UDP}
    reassembler = Reassembler()
    for packet in _ip_packets(data):
        if isinstance(packet, dpkt.ip.IP):
            place = (packet.id, 8 * packet.offset, bool(packet.mf))
        elif fragment := packet.extension_hdrs.get(dpkt.ip.IP_PROTO_FRAGMENT):
            place = (fragment.id, 8 * fragment.frag_off, bool(fragment.m_flag))
        else:
            place = (0, 0, False)
        if (protocol := getattr(packet, "p", 0)) in parsers:
            reassembler.add((packet.src, packet.dst, protocol), *place, bytes(packet.data))
    for datagram in reassembler.datagrams:
        if payload := datagram.payload():
            with suppress(dpkt.Error):
                yield datagram, parsers[datagram.protocol](payload)


def _ip_packets(data: bytes) -> Iterator[Any]:
    import dpkt

    # dpkt lets these out of its parsers when lengths inside a packet are wrong.
    damage = (dpkt.Error, ValueError, struct.error, IndexError, AttributeError, RecursionError)
    try:
        reader = (dpkt.pcapng if data.startswith(_PCAPNG) else dpkt.pcap).Reader(io.BytesIO(data))
    except damage as error:
        raise FrameError("the capture's header is damaged") from error
    link = reader.datalink()
    if link != _ETHERNET and link not in _LINK_BYTES:
        raise FrameError(f"the capture's link type is {link}; capture on Ethernet or loopback")
    for raw in _until_damage(iter(reader), damage):
        try:
            if link == _ETHERNET:
                packet = dpkt.ethernet.Ethernet(raw).data
            else:
                raw = raw[_LINK_BYTES[link] :]
                packet = dpkt.ip6.IP6(raw) if raw[0] >> 4 == 6 else dpkt.ip.IP(raw)
        except damage:
            continue
        if isinstance(packet, dpkt.ip.IP | dpkt.ip6.IP6):
            yield packet


def _until_damage(packets: Iterator[Any], damage: tuple[type[Exception], ...]) -> Iterator[bytes]:
    """A capture that was stopped abruptly ends inside a packet."""
    try:
        for _, raw in packets:
            yield raw
    except damage:
        return
