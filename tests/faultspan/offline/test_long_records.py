import pytest

from faultspan import locate_files
from tests.storms import LINE, closing, fault, files, in_one_record


def warnings_of(records, folder):
    given = []
    for end, record in records.items():
        for name, data in files(record).items():
            (folder / name).write_bytes(data)
            given.append((end, folder / name))
    return {each.code: each.message for each in locate_files(LINE, given).warnings}


@pytest.mark.parametrize("ends", [["ALDER"], ["ALDER", "BIRCH"]])
@pytest.mark.parametrize("after_a_reclose_that_held", [True, False])
def test_a_second_fault_in_a_record_is_not_passed_over(tmp_path, ends, after_a_reclose_that_held):
    if after_a_reclose_that_held:
        first, second = fault(0, 20, reclose="held"), fault(2, 70, "BG")
    else:
        first, second = fault(0, 20), closing(0, 70, "BC")

    warnings = warnings_of({end: in_one_record(first[end], second[end]) for end in ends}, tmp_path)

    assert "ALDER's record shows separate faults at 0.10 s and 0." in warnings["second_fault"]


def test_a_reclose_onto_the_same_fault_is_no_second_one(tmp_path):
    assert warnings_of(fault(0, 20, reclose="failed"), tmp_path) == {}
