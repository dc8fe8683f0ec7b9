"""Relays' reports and headers, after a spreadsheet has opened and saved them."""

import numpy as np
import pytest

from ingest.records.relay_report import header_settings, relay_report
from tests.ingest.records.samples import cev, read_one, resaved
from tests.ingest.records.test_relay_settings import QUOTED, SEL_421

WAYS = [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ",")]


@pytest.mark.parametrize(("separator", "decimal"), WAYS)
def test_an_event_report_reads_as_the_relays_own(separator, decimal):
    own = read_one({"a.cev": cev(16)})

    record = read_one({"a.cev": resaved(cev(16), separator, decimal)})

    assert (record.station, record.start, record.trigger_s) == (
        own.station,
        own.start,
        own.trigger_s,
    )
    assert (record.relay, record.roles, record.warnings) == (own.relay, own.roles, ())
    for ours, theirs in zip(record.analog + record.status, own.analog + own.status, strict=True):
        np.testing.assert_array_equal(ours.values, theirs.values)


def test_status_bits_that_lost_their_zeros_are_left_out_and_not_misread():
    record = read_one({"a.cev": resaved(cev(16), ";", ",").replace(b";01;", b";1;")})

    assert (len(record.analog), record.status) == (6, ())


@pytest.mark.parametrize("header", [QUOTED, SEL_421])
@pytest.mark.parametrize(("separator", "decimal"), WAYS)
def test_a_header_reads_as_the_relays_own(header, separator, decimal):
    own = relay_report(header_settings(header))

    assert own.z1_ohm
    assert relay_report(header_settings(resaved(header, separator, decimal))) == own


def test_a_setting_that_may_be_a_decimal_or_thousands_is_not_guessed():
    report = relay_report(header_settings(b"CTRW;400\nPTRY;2,000\n"))

    assert (report.ct_ratio, report.vt_ratio) == (400, None)
