"""The rule alone: nothing here resolves a name or opens a socket."""

from ipaddress import ip_address

import pytest

from faultspan.integrations.webhooks.addresses import clean_entry, is_permitted


def permitted(address, *allow_list):
    return is_permitted("oms.example", ip_address(address), allow_list)


@pytest.mark.parametrize(
    "address",
    [
        *("10.1.2.3", "172.16.0.9", "192.168.1.9", "100.64.0.9", "127.0.0.1", "0.0.0.0"),
        *("169.254.7.7", "224.0.0.9", "240.0.0.9", "::", "::1", "fe80::9", "fd00::9", "fec0::9"),
        *("ff0e::9", "::ffff:10.1.2.3", "64:ff9b::a01:203", "2002:a01:203::", "::10.1.2.3"),
    ],
)
def test_an_address_that_is_not_public_is_refused(address):
    assert not permitted(address)


@pytest.mark.parametrize("address", ["11.22.33.44", "2a00:1:2::3", "64:ff9b::b16:212c"])
def test_a_public_address_needs_no_entry(address):
    assert permitted(address)


def test_an_entry_opens_only_what_it_names():
    assert permitted("10.1.2.3", "10.1.0.0/16")
    assert permitted("::ffff:10.1.2.3", "10.1.2.3")
    assert permitted("10.1.2.3", "oms.example")
    assert not permitted("10.2.2.3", "10.1.0.0/16", "fd00::/8", "example", "gis.example")


def test_a_link_local_address_must_be_named_by_number():
    assert not permitted("169.254.7.7", "oms.example")
    assert permitted("169.254.7.7", "169.254.7.7")


@pytest.mark.parametrize(
    ("typed", "kept"),
    [(" OMS.Example. ", "oms.example"), ("10.1.2.3/16", "10.1.0.0/16"), ("FD00::09", "fd00::9")],
)
def test_an_entry_is_kept_in_one_spelling(typed, kept):
    assert clean_entry(typed) == kept


@pytest.mark.parametrize("typed", ["", "*", "http://oms.example", "oms.example:80", "10.1.2.999"])
def test_anything_else_is_no_entry(typed):
    with pytest.raises(ValueError, match="host name"):
        clean_entry(typed)
