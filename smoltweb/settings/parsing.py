"""Read the addresses that an operator types. Each error names its setting, and never repeats a password."""

import re
from email.utils import parseaddr
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

_WEB_PORTS = {"http": 80, "https": 443}
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


class MailServer(NamedTuple):
    host: str
    port: int
    user: str
    password: str
    starttls: bool
    ssl: bool


def _server(url: str, ports: dict[str, int], advice: str) -> tuple[SplitResult, str, int]:
    """The parts, host and port of a URL that names a server and nothing on it."""
    try:
        parts = urlsplit(url.strip())
        usual_port = ports[parts.scheme]
        host, port = parts.hostname or "", parts.port or usual_port
    except (KeyError, ValueError):
        raise ValueError(advice) from None
    if (
        not re.fullmatch(r"[\w.:-]+", host, re.ASCII)
        or parts.path.strip("/")
        or parts.query
        or parts.fragment
    ):
        raise ValueError(advice)
    return parts, host, port


def public_url(url: str) -> str:
    """The URL as a browser writes it in an Origin header."""
    if not url:
        return ""
    advice = "SMOLTWEB_URL must look like https://smolt.example.org, with no path"
    parts, _, port = _server(url, _WEB_PORTS, advice)
    origin = f"{parts.scheme}://{host_of(parts.geturl())}"
    return origin if port == _WEB_PORTS[parts.scheme] else f"{origin}:{port}"


def host_of(url: str) -> str:
    host = urlsplit(url).hostname or ""
    return f"[{host}]" if ":" in host else host


def networks(listed: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(one) for one in listed.replace(",", " ").split()]
    except ValueError as error:
        raise ValueError(
            f"SMOLTWEB_PROXY must list addresses or networks, such as 127.0.0.1,10.0.0.0/8: {error}"
        ) from None


def mail_server(url: str) -> MailServer:
    # Not django-environ's reader, which takes smtps for STARTTLS and a password's plus sign for a space.
    advice = (
        "SMOLTWEB_EMAIL_URL must look like smtp+tls://user:password@host:587, or start with smtp+ssl or smtp, "
        "with any / ? # or % in the password percent-encoded"
    )
    parts, host, port = _server(url, _MAIL_PORTS, advice)
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    return MailServer(host, port, user, password, parts.scheme == "smtp+tls", parts.scheme == "smtp+ssl")


def sender(address: str) -> str:
    if not (address.isprintable() and re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(address)[1])):
        raise ValueError(
            "SMOLTWEB_EMAIL_FROM must be the address that mail comes from, such as smolt@example.org"
        )
    return address
