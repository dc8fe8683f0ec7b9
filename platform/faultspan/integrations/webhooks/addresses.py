"""Which addresses a webhook may be sent to."""

import re
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv6Address, ip_network

Address = IPv4Address | IPv6Address

HOST_NAME = re.compile(r"([a-z0-9_]([a-z0-9_-]*[a-z0-9])?\.)*[a-z]([a-z0-9-]*[a-z0-9])?")
NAT64 = ip_network("64:ff9b::/96")


def clean_entry(text: str) -> str:
    """Return an allow-list entry in its one spelling: a host name, an address or a network."""
    text = text.strip().lower().rstrip(".")
    if HOST_NAME.fullmatch(text):
        return text
    try:
        network = ip_network(text, strict=False)
    except ValueError:
        raise ValueError(
            "Enter a host name, an address or a network such as 10.20.0.0/16, "
            "with no http:// and no port."
        ) from None
    return str(network.network_address if network.num_addresses == 1 else network)


def is_permitted(host: str, address: Address, allow_list: Iterable[str]) -> bool:
    """Tell whether ``address``, which ``host`` resolved to, may be connected to."""
    address = _unwrapped(address)
    return _is_public(address) or any(_names(entry, host, address) for entry in allow_list)


def _names(entry: str, host: str, address: Address) -> bool:
    if HOST_NAME.fullmatch(entry):
        # Clouds serve credentials on link-local addresses, so a DNS record cannot open those.
        return entry == host.lower().rstrip(".") and not address.is_link_local
    return address in ip_network(entry)


def _is_public(address: Address) -> bool:
    site_local = isinstance(address, IPv6Address) and address.is_site_local
    return address.is_global and not (address.is_multicast or address.is_reserved or site_local)


def _unwrapped(address: Address) -> Address:
    """Return the IPv4 address that an IPv6 address leads to, if it carries one."""
    if isinstance(address, IPv4Address):
        return address
    if address in NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address
