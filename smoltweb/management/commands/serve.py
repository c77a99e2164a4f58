"""`smoltweb serve`: the whole application in one process."""

import errno
import signal
import socket
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import waitress
from django.conf import settings
from django.core.management.base import BaseCommand
from django.db import connection

from smoltweb.accounts import first_admin
from smoltweb.demo.loading import Demo, load_demo
from smoltweb.jobs import keeper
from smoltweb.management import addresses
from smoltweb.management.console import CANNOT_RUN, DJANGO_OPTIONS, Stop
from smoltweb.wsgi import application

_THREADS = 8


class Command(BaseCommand):
    help = "Run the web application."
    requires_system_checks = []
    suppressed_base_arguments = DJANGO_OPTIONS

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="load published studies, and logins to see them"
        )
        parser.add_argument(
            "--host", default="127.0.0.1", help="0.0.0.0 lets in other devices on the network"
        )
        parser.add_argument("--port", type=int, default=8000, help="8000 unless given; 0 picks a free one")

    def handle(self, *args: Any, **options: Any) -> None:
        host = options["host"].strip("[]") or "0.0.0.0"
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # The port comes first, so that a second start changes nothing under the one that is running.
        with _listen(host, options["port"]) as listener, suppress(KeyboardInterrupt):
            settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *addresses.own_names(host)]
            demo = load_demo() if options["demo"] else None
            server = waitress.create_server(
                application,
                sockets=[listener],
                threads=_THREADS,
                ident="Smoltweb",
                # smoltweb.proxy alone decides whose forwarded headers count.
                clear_untrusted_proxy_headers=False,
            )
            welcome = "\n".join(_welcome(host, listener.getsockname()[1], demo))
            connection.close()
            keeper.start()
            self.stdout.write(welcome)
            self.stdout.flush()
            server.run()
        self.stdout.write("Smoltweb has stopped.")


def _listen(host: str, port: int) -> socket.socket:
    # Not left to waitress, which on Windows would share a port that is already in use.
    if not 0 <= port <= 65535:
        raise Stop(f"--port must be from 0 to 65535, not {port}.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        both = host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server((host, port), family=family, dualstack_ipv6=both)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = (
                f"Port {port} is in use. Smoltweb may be running already; if not, choose another with --port."
            )
        else:
            message = (
                f"Smoltweb cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
            )
        raise Stop(message, CANNOT_RUN) from None


def _welcome(host: str, port: int, demo: Demo | None) -> Iterator[str]:
    everywhere = host in addresses.EVERY_INTERFACE
    address = f"http://{'127.0.0.1' if everywhere else addresses.in_url(host)}:{port}"
    yield f"\nSmoltweb is running at {address}/"
    if settings.PUBLIC_URL:
        yield f"People reach it at {settings.PUBLIC_URL}/"
    if everywhere and not settings.SECURE_SSL_REDIRECT:
        for other in addresses.network_addresses():
            yield f"On a phone on the same network, open http://{other}:{port}/"
        yield "The connection is not encrypted, so use it only on a network that you trust."
    if demo:
        if demo.logins:
            yield "\nSign in to the demo as:"
        for username, password in demo.logins.items():
            yield f"  {username:10} password: {password}"
        yield from demo.notes
    if words := first_admin.announcement(settings.PUBLIC_URL or address):
        yield words
    store = settings.DATA_DIR if settings.EMBEDDED else f"the database {connection.settings_dict['NAME']}"
    yield f"\nYour data is kept in {store}\nPress Ctrl-C to stop."
