"""Small files in each format. Those built here field by field share no code with the readers."""

import csv
import io
import re
import struct
import zipfile
from datetime import UTC, datetime

import numpy as np

from ingest.records import read_records
from ingest.records.comtrade import write_comtrade
from locators.record import PHASE_ROLES, AnalogChannel, Record, StatusChannel

START = datetime(2026, 3, 14, 9, 26, 53, 500000, tzinfo=UTC)
NAMES = ("VA", "VB", "VC", "IA", "IB", "IC")
TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))
PHASORS = np.concatenate([132_790 * TURNS, 400 * np.exp(-0.3j) * TURNS])


def wave(phasor, times_s):
    return 2**0.5 * np.real(phasor * np.exp(2j * np.pi * 60 * times_s))


def waveforms(names=NAMES, phasors=PHASORS, units=None, *, count=96, rate_hz=960, **changes):
    times_s = np.arange(count) / rate_hz
    units = units or ["V" if abs(phasor) > 20_000 else "A" for phasor in phasors]
    analog = (
        AnalogChannel(name, unit, wave(phasor, times_s))
        for name, unit, phasor in zip(names, units, phasors, strict=True)
    )
    fields = {"station": "ALDER", "device": "R1", "start": START, "frequency_hz": 60} | changes
    status = (StatusChannel("52A", times_s < 0.05),)
    return Record(times_s=times_s, analog=tuple(analog), status=status, **fields)


def frames(station="ALDER", *, count=12, device="", phasors=PHASORS):
    growth = 1 + np.arange(count) / 1000
    analog = tuple(
        AnalogChannel(name, "V" if name[0] == "V" else "A", phasor * growth)
        for name, phasor in zip(NAMES, phasors, strict=True)
    )
    roles = {role: n for n, role in enumerate(PHASE_ROLES)}
    times_s = np.arange(count) / 60
    return Record(station, device, START, times_s, analog, (), roles, "phasor", frequency_hz=60)


def comtrade(record=None, data_format="BINARY32", stem="fault"):
    written = write_comtrade(record or waveforms(), data_format)
    return {stem + suffix: data for suffix, data in written.items()}


def cff(data_format="ASCII"):
    cfg, dat = comtrade(data_format=data_format).values()
    middle = f"--- file type: HDR ---\r\nnotes\r\n--- file type: DAT {data_format} ---\r\n"
    return b"--- file type: CFG ---\r\n" + cfg + middle.encode() + dat


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def read_one(files):
    (record,) = read_records(files)
    return record


def names_of(record):
    return {role: record.analog[index].name for role, index in record.roles.items()}


def codes(record):
    return [notice.code for notice in record.warnings]


SEL_SETTINGS = """
RID     := LINE 7 MAIN     TID     := ALDER SUB
CTRW    := 400      PTRY    := 2000     Z1MAG   := 9.80     Z1ANG   := 84.00
Z0MAG   := 27.00    Z0ANG   := 76.00    EFLOC   := Y        LL      := {length}
"""


def cev(
    per_cycle=4,
    *,
    raw=False,
    peak=False,
    hz=59.9,
    length=100.0,
    primary=True,
    cycles=12,
    per_unit=(),
    **more,
):
    """Phase A's current steps from 400 to 4,000 A after four cycles, with a DC offset."""
    count, step = per_cycle * (cycles + 1), 5 * per_cycle
    cycle = np.arange(count) / per_cycle
    values = np.array([wave(phasor, cycle / 60) for phasor in (*PHASORS[3:], *PHASORS[:3] / 1e3)])
    added = 9 * values[0]
    values[0, step:] += added[step:] - added[step] * np.exp(-(cycle[step:] - 5))
    if not raw:
        kernel = 2 / per_cycle * np.cos(2 * np.pi * np.arange(per_cycle) / per_cycle)
        values = np.array([np.convolve(row, kernel)[:count] for row in values])
    values = values[:, per_cycle:] / (1 if peak else 2**0.5) / (1 if primary else 10)
    summary = {
        "FREQ": hz,
        "SAM/CYC_A": per_cycle,
        "NUM_OF_CYC": cycles,
        "PRIM_VAL": '"YES"' if primary else '"NO"',
        **dict.fromkeys(("CTR_IA", "CTR_IB", "CTR_IC", "PTR_VA", "PTR_VB", "PTR_VC"), 10),
        "EVENT": '"AG T"',
        "LOCATION": 41.3,
        "IA": 4000 if primary else 400,
        "IB": 400 if primary else 40,
        **more,
    }
    rows = [
        '"FID"',
        '"FID=SEL-421-TEST"',
        '"MONTH","DAY","YEAR","HOUR","MIN","SEC","MSEC"',
        "3,14,2026,9,26,53,500",
        ",".join(f'"{name}"' for name in summary),
        ",".join(map(str, summary.values())),
        '"IA","IB","IC","VA(kV)","VB(kV)","VC(kV)",'
        + "".join(f'"{name}",' for name in per_unit)
        + '"TRIG","TRIP * * * * * * 52A"',
    ]
    values = np.vstack([values, *(values[n % 3] / 2000 for n in range(len(per_unit)))])
    for n, row in enumerate(values.T):
        mark = '">"' if n == 4 * per_cycle else " "
        bits = "" if n % (per_cycle // 4) else "80" if n >= 5 * per_cycle else "01"
        rows.append(",".join(f"{value:.2f}" for value in row) + f',{mark},"{bits}"')
    lines = [f'{row},"{sum(f"{row},".encode()):04X}"\r\n' for row in (*rows, '"SETTINGS"')]
    return ("".join(lines) + f'"{SEL_SETTINGS.format(length=length)}","0000"\r\n').encode()


def resaved(data, separator, decimal):
    """As a spreadsheet saves it: rows of one width, and quotes only where they are needed."""
    rows = list(csv.reader(io.StringIO(data.decode(), newline="")))
    saved, width = io.StringIO(), max(map(len, rows))
    for row in rows:
        cells = [re.sub(r"^(-?\d+)\.(?=\d)", rf"\1{decimal}", cell) for cell in row]
        csv.writer(saved, delimiter=separator).writerow(cells + [""] * (width - len(row)))
    return saved.getvalue().encode()


def crc(data):
    """CRC-CCITT, a bit at a time."""
    value = 0xFFFF
    for byte in data:
        value ^= byte << 8
        for _ in range(8):
            value = (value << 1 ^ (0x1021 if value & 0x8000 else 0)) & 0xFFFF
    return value


def frame(sync, body, fraction=0, idcode=7):
    head = struct.pack(">HHHII", sync, len(body) + 16, idcode, int(START.timestamp()), fraction)
    return head + body + struct.pack(">H", crc(head + body))


def config_2(data_format):
    """A count is 10 V or 0.1 A. The time base is 60, so a fraction is a frame's number."""
    pmu = b"ALDER".ljust(16) + struct.pack(">5H", 7, data_format, 6, 0, 1)
    pmu += b"".join(name.encode().ljust(16) for name in (*NAMES, "52A", *[""] * 15))
    pmu += struct.pack(">6I", *[1_000_000] * 3, *[1 << 24 | 10_000] * 3)
    return frame(0xAA31, struct.pack(">IH", 60, 1) + pmu + struct.pack(">IHHh", 0, 0, 0, 60))


def config_3(data_format, fragments=1):
    """Its names say nothing; the phases are in the type codes."""
    pmu = b"\x05ALDER" + struct.pack(">H16x4H", 7, data_format, 6, 0, 1)
    pmu += b"".join(b"\x02P" + bytes([mark]) for mark in b"qmzhkd") + b"\x0352A" + bytes(15)
    for code in (4, 5, 6, 12, 13, 14):
        scale = 1 if data_format & 2 else 10 if code < 8 else 0.1
        pmu += struct.pack(">HBBff", 0, code, 0, scale, 0)
    pmu += struct.pack(">I3fciiHH", 0, 0, 0, 0, b"M", 83_333, 41_667, 0, 0)
    body = struct.pack(">IH", 60, 1) + pmu + struct.pack(">h", 60)
    parts = {0: body} if fragments == 1 else {1: body[:50], 0xFFFF: body[50:]}
    return b"".join(frame(0xAA52, struct.pack(">H", n) + part) for n, part in parts.items())


def data_frame(data_format, number, stat=0, time_quality=0):
    body = struct.pack(">H", stat)
    for phasor, count in zip(PHASORS, [10] * 3 + [0.1] * 3, strict=True):
        size, angle = abs(phasor), np.angle(phasor)
        if data_format & 2:
            pair = (size, angle) if data_format & 1 else (phasor.real, phasor.imag)
            body += struct.pack(">ff", *pair)
        elif data_format & 1:
            body += struct.pack(">Hh", round(size / count), round(angle * 1e4))
        else:
            body += struct.pack(">hh", round(phasor.real / count), round(phasor.imag / count))
    return frame(0xAA01, body + struct.pack(">hhH", -25, 0, 1), time_quality << 24 | number)


def stream(data_format=3, count=10):
    return config_2(data_format) + b"".join(data_frame(data_format, n) for n in range(count))


def capture(segments, writer="pcap"):
    """Each segment is a TCP sequence number, or None for UDP, and a payload."""
    import dpkt

    buffer = io.BytesIO()
    packets = getattr(dpkt, writer).Writer(buffer, snaplen=65535)
    for sequence, payload in segments:
        if sequence is None:
            packet = dpkt.ip.IP(p=17, data=dpkt.udp.UDP(sport=4713, dport=4713, data=payload))
        else:
            carried = dpkt.tcp.TCP(
                sport=4712, dport=9, seq=sequence % 2**32, flags=16, data=payload
            )
            packet = dpkt.ip.IP(p=6, data=carried)
        packets.writepkt(bytes(dpkt.ethernet.Ethernet(data=packet)), ts=0)
    return buffer.getvalue()


def fragmented(payloads, size=200, version=4, order=list):
    """A capture of UDP datagrams cut into IP fragments, which ``order`` may rearrange."""
    import dpkt

    packets = []
    for number, payload in enumerate(payloads):
        udp = struct.pack(">4H", 4713, 4713, len(payload) + 8, 0) + payload
        for offset in range(0, len(udp), size):
            piece, more = udp[offset : offset + size], offset + size < len(udp)
            if version == 4:
                place = more << 13 | offset // 8
                head = struct.pack(">BxHHHBB10x", 0x45, len(piece) + 20, number, place, 64, 17)
            else:
                head = struct.pack(">IHBB32x", 6 << 28, len(piece) + 8, 44, 64)
                head += struct.pack(">BxHI", 17, offset | more, number)
            packets.append(head + piece)
    buffer = io.BytesIO()
    writer = dpkt.pcap.Writer(buffer, snaplen=65535, linktype=101)
    for packet in order(packets):
        writer.writepkt(packet, ts=0)
    return buffer.getvalue()


def phasor_comtrade(*stations, identity="CONTROL,7", joint="_", raised=(), filler=None):
    """The nth station's currents are n times ``PHASORS``'. The third frame is the odd one."""
    analog, values = [], []
    for n, station in enumerate(stations, 1):
        for name, phasor in zip(NAMES, PHASORS * [1, 1, 1, n, n, n], strict=True):
            for part, unit in (("m", "V" if name[0] == "V" else "A"), ("a", "rad")):
                analog.append(f"{station}:{name},{name[1]}{part},,{unit},1,0,0,-1E38,1E38,1,1,P")
            values += [abs(phasor), np.angle(phasor)]
    status = [f"TQ_CNT{n}" for n in range(4)]
    status += [s + joint + bit for s in stations for bit in ("SYNC", "PMUERR", "DTVLD")]
    lines = [
        f"{identity},2013",
        f"{len(analog) + len(status)},{len(analog)}A,{len(status)}D",
        *(f"{n},{line}" for n, line in enumerate(analog, 1)),
        *(f"{n},{name},,,0" for n, name in enumerate(status, 1)),
        "60\n1\n60,30",
        *["14/03/2026,09:26:53.500000"] * 2,
        "ASCII\n1",
    ]
    rows = [[n + 1, n * 16_667, *values, *[0] * len(status)] for n in range(30)]
    odd = values if filler is None else [filler] * len(values)
    rows[2][2:] = [*odd, *(int(name in raised) for name in status)]
    data = "".join(",".join(map(str, row)) + "\n" for row in rows)
    return {"export.cfg": "\n".join(lines).encode(), "export.dat": data.encode()}
