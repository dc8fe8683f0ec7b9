from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from django.db.models import F

from faultspan.events.models import Event, Record, StoredFile
from faultspan.events.placing import inbox
from faultspan.events.receiving import companions
from faultspan.events.receiving.intake import accept_files
from tests.factories import comtrade_files, fault_records, physics_line

pytestmark = pytest.mark.usefixtures("line")
HEADER = b"Line patrol requested\r\n"


def halves(record):
    return [{name: data} for name, data in comtrade_files(record, "fault").items()]


def of_one_model(records):
    """Both ends' halves from devices with the same fixed scales, so that any two fit."""

    def full_scale(channel):
        top = 4e5 if channel.unit == "V" else 3e4
        return replace(channel, values=np.concatenate([channel.values[:-9], [top] * 9]))

    return [halves(replace(r, analog=tuple(map(full_scale, r.analog)))) for r in records.values()]


def assert_both_ends_are_right():
    location = Event.objects.open().get().location
    assert inbox.count() == 0
    assert location.records.count() == Record.objects.exclude(state="dismissed").count() == 2
    assert location.result["distances_km"]["ALDER"] == pytest.approx(41.3, abs=0.1)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_parts_may_arrive_in_any_order(send, records, order):
    parts = [*halves(records["ALDER"]), {"FAULT.HDR": HEADER}]

    send(parts[order[0]])
    assert inbox.files().get().cause.startswith("Waiting for the")
    for index in order[1:]:
        send(parts[index])

    assert {file.state for file in StoredFile.objects.all()} == {"read"}
    assert set(Record.objects.get().sources) == {"fault.cfg", "fault.dat", "FAULT.HDR"}
    assert Event.objects.get().locations.count() == 1


def test_two_devices_with_one_file_name_are_told_apart_by_shape(send, records):
    a_cfg, a_dat = halves(records["ALDER"])
    b_cfg, b_dat = halves(fault_records(physics_line(), samples_per_cycle=48)["BIRCH"])

    for half in (a_cfg, b_dat, b_cfg, a_dat):
        send(half)

    assert_both_ends_are_right()


def test_halves_that_queue_up_are_paired_as_they_arrived(records, run_jobs):
    for half in (*halves(records["ALDER"]), *halves(records["BIRCH"])):
        accept_files(half.items())
    run_jobs()

    assert_both_ends_are_right()


def test_one_upload_may_hold_a_name_twice(send, records):
    send(*halves(records["ALDER"]), *halves(records["BIRCH"]))

    assert_both_ends_are_right()


def test_halves_from_two_folders_are_not_mixed(send, records):
    (a_cfg, a_dat), (b_cfg, b_dat) = halves(records["ALDER"]), halves(records["BIRCH"])

    for half, folder in [(a_cfg, "a"), (b_dat, "b"), (b_cfg, "b"), (a_dat, "a")]:
        send(half, source=f"folder:{folder}")

    assert_both_ends_are_right()


@pytest.mark.parametrize("order", [(0, 3, 2, 1), (0, 2, 3, 1), (3, 0, 1, 2)])
def test_halves_of_one_shape_are_told_apart_by_their_scales(send, records, order):
    parts = [*halves(records["ALDER"]), *halves(records["BIRCH"])]

    for index in order:
        send(parts[index])

    assert_both_ends_are_right()


def test_halves_joined_for_want_of_better_are_parted_when_it_comes(send, records, run_jobs):
    (a_cfg, a_dat), (b_cfg, b_dat) = halves(records["ALDER"]), halves(records["BIRCH"])
    send(a_cfg)
    send(b_dat)
    StoredFile.objects.update(received_at=F("received_at") - companions.GRACE)
    run_jobs(later=True)
    assert Record.objects.get().state == "placed"

    send(b_cfg)
    send(a_dat)

    assert_both_ends_are_right()


@pytest.mark.parametrize("crossed", [True, False])
def test_halves_that_may_be_crossed_say_so_until_sent_together(send, records, crossed):
    (a_cfg, a_dat), (b_cfg, b_dat) = of_one_model(records)
    for half in (a_cfg, b_dat, b_cfg, a_dat) if crossed else (a_cfg, a_dat, b_cfg, b_dat):
        send(half)
    assert "halves_in_doubt" in str(Event.objects.get().location.result["warnings"])

    send(a_cfg, a_dat)
    send(b_cfg, b_dat)

    assert_both_ends_are_right()
    assert Event.objects.open().get().location.result["warnings"] == []


def test_halves_that_could_be_either_ends_wait_until_sent_together(send, records):
    (a_cfg, a_dat), (b_cfg, b_dat) = of_one_model(records)
    for half in (a_cfg, b_cfg, b_dat, a_dat):
        send(half)
    assert not Record.objects.exists()
    assert ["Several records" in file.cause for file in inbox.files()] == [True] * 4

    send(a_cfg, a_dat)
    send(b_cfg, b_dat)

    assert_both_ends_are_right()


def test_halves_sent_twice_make_one_record_and_leave_nothing_waiting(send, records):
    cfg, dat = halves(records["ALDER"])

    for half in (cfg, cfg, dat, dat, cfg):
        send(half)

    assert (inbox.count(), Record.objects.count()) == (0, 1)


def test_a_cut_data_file_is_not_forced_on_a_waiting_half(send, records):
    cfg, dat = halves(records["ALDER"])
    send(cfg)
    send({"fault.dat": dat["fault.dat"][:3000]})
    assert "does not seem to be its own" in inbox.files().first().cause

    send(dat)

    assert Event.objects.get().status == "located"


def test_a_cut_data_file_is_read_when_no_better_one_comes(send, records, run_jobs):
    cfg, dat = halves(records["ALDER"])
    send(cfg)
    send({"fault.dat": dat["fault.dat"][:-1000]})

    StoredFile.objects.update(received_at=F("received_at") - companions.GRACE)
    run_jobs(later=True)

    assert Record.objects.get().warnings
    assert Event.objects.get().status == "located"
