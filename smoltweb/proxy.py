"""Make a request that came through a proxy look as it did when the proxy received it."""

from collections.abc import Iterable, Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def behind(proxies: Sequence[IPv4Network | IPv6Network], application: WSGIApplication) -> WSGIApplication:
    """Take the client's address and scheme from these proxies, and from nobody else."""

    def forwarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        client = _address(_last_hop(environ.pop("HTTP_X_FORWARDED_FOR", "")))
        scheme = _last_hop(environ.pop("HTTP_X_FORWARDED_PROTO", "")).lower()
        peer = _address(environ.get("REMOTE_ADDR", ""))
        if peer and any(peer in network for network in proxies):
            if client:
                environ["REMOTE_ADDR"] = str(client)
            if scheme in ("http", "https"):
                environ["wsgi.url_scheme"] = scheme
        return application(environ, start_response)

    return forwarded


def _last_hop(header: str) -> str:
    # The proxy adds its word at the end. Whatever comes before is the client's own claim.
    return header.rpartition(",")[2].strip()


def _address(text: str) -> IPv4Address | IPv6Address | None:
    # Some proxies add the client's port, as 192.0.2.1:5000 or [2001:db8::1]:5000.
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    # A socket that listens on both families reports an IPv4 peer as ::ffff:192.0.2.1.
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address
