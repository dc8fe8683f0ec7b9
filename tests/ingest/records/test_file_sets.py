import pytest

from ingest.errors import InputError
from ingest.records import (
    MissingCompanion,
    UnknownFormat,
    group_files,
    limits,
    load_with_companions,
    read_records,
)
from tests.ingest.records import samples
from tests.ingest.records.samples import comtrade, waveforms, zipped

CFG, DAT = comtrade().items()
OTHER_CFG, OTHER_DAT = comtrade(waveforms(count=200, station="BIRCH")).items()
HDR = ("FAULT.HDR", b"notes")


def grouped(*files):
    return [(found.indices, found.ambiguous) for found in group_files(files)]


@pytest.mark.parametrize("half", [CFG, DAT, HDR])
def test_half_a_record_waits_for_its_companion(half):
    with pytest.raises(MissingCompanion, match=r"needs its \.(cfg|dat)"):
        read_records(dict([half]))


def test_companions_join_in_any_order_and_letter_case():
    files = (HDR, ("Fault.DAT", DAT[1]), ("a.cev", b""), CFG, ("a.cev", b""))
    assert grouped(*files) == [([0, 1, 3], False), ([2], False), ([4], False)]


def test_two_devices_with_one_file_name_are_told_apart_by_shape():
    assert grouped(CFG, OTHER_CFG, OTHER_DAT, DAT) == [([0, 3], False), ([1, 2], False)]


def test_a_pairing_that_only_the_order_decides_is_marked():
    assert grouped(CFG, CFG, DAT, DAT) == [([0, 2], True), ([1, 3], True)]
    assert grouped(CFG, DAT, DAT, CFG) == [([0, 1], False), ([2, 3], False)]


def test_a_cut_half_still_joins_the_only_other():
    assert grouped(CFG, (DAT[0], DAT[1][:500])) == [([0, 1], False)]


def test_companions_are_found_on_disk(tmp_path):
    for name, data in (("Fault.CFG", CFG[1]), ("fault.dat", DAT[1]), HDR, ("other.dat", b"")):
        (tmp_path / name).write_bytes(data)
    loaded = load_with_companions([tmp_path / "fault.dat", tmp_path / "Fault.CFG"])
    assert sorted(loaded.values()) == sorted([CFG[1], DAT[1], HDR[1]])


def test_a_file_that_is_not_there_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.cfg: cannot be opened"):
        load_with_companions([tmp_path / "absent.cfg"])


def test_an_archive_gives_every_record_in_it_and_passes_over_the_rest():
    inner = zipped(dict([OTHER_CFG, OTHER_DAT]))
    outer = {"a/" + CFG[0]: CFG[1], "a/" + DAT[0]: DAT[1], "b.zip": inner, "report.pdf": b"%PDF"}
    records = read_records({"event.ZIC": zipped(outer | {"c.cev": samples.cev()})})
    assert [record.station for record in records] == ["ALDER", "BIRCH", "ALDER SUB"]
    assert records[1].filename == "event.ZIC/b.zip/fault.cfg"


def test_a_vendors_own_file_beside_a_record_is_passed_over():
    assert len(read_records(comtrade() | {"FAULT.rio": b"BEGIN TESTOBJECT"})) == 1
    with pytest.raises(UnknownFormat, match=r"other\.rio"):
        read_records(comtrade() | {"other.rio": b"BEGIN TESTOBJECT"})


def test_half_a_record_in_an_archive_does_not_wait():
    with pytest.raises(InputError, match=r"needs its \.dat") as caught:
        read_records({"a.zip": zipped(dict([CFG]))})
    assert not isinstance(caught.value, MissingCompanion)


@pytest.mark.parametrize("data", [b"", b"Dear colleague", zipped({"a.txt": b"x"})])
def test_what_is_not_a_record_is_an_unknown_format(data):
    with pytest.raises(UnknownFormat):
        read_records({"a.bin": data})


@pytest.mark.parametrize(
    ("limit", "value", "files", "message"),
    [
        ("MAX_FILE_BYTES", 1000, comtrade(), "the file is over the limit"),
        ("MAX_VALUES", 500, comtrade(), "over the limit of 500 values"),
        ("MAX_VALUES", 500, comtrade(data_format="ASCII"), "over the limit of 500 values"),
        ("MAX_EVENT_REPORT_BYTES", 1000, {"a.cev": samples.cev()}, "the file is over"),
        ("MAX_CHANNELS", 6, comtrade(), "from 1 to 6 channels"),
        ("MAX_RECORDS", 0, {"a.bin": samples.stream()}, "circuits or PMUs"),
        ("MAX_EXPANDED_BYTES", 10**5, {"a.zip": zipped({"a": bytes(10**6)})}, "expands"),
        ("MAX_ARCHIVE_MEMBERS", 1, {"a.zip": zipped(comtrade())}, "holds over 1 files"),
        ("MAX_ARCHIVE_DEPTH", 1, {"a.zip": zipped({"b.zip": zipped({})})}, "nested over 1"),
    ],
)
def test_input_past_a_limit_is_refused(monkeypatch, limit, value, files, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        read_records(files)
