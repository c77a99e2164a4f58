"""Where a request comes from, for counting."""

from ipaddress import IPv6Address, IPv6Network, ip_address

from django.http import HttpRequest


def counted_as(address: str) -> str | None:
    """One IPv6 subscriber has a whole /64 network to pick addresses from, so that counts as one."""
    try:
        parsed = ip_address(address)
    except ValueError:
        return None
    if isinstance(parsed, IPv6Address):
        return str(parsed.ipv4_mapped or IPv6Network((int(parsed), 64), strict=False).network_address)
    return str(parsed)


def address_of(request: HttpRequest) -> str | None:
    """Never from a header, which the client could write."""
    return counted_as(request.META.get("REMOTE_ADDR", ""))
