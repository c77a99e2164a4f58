"""`smoltweb unlock`: let someone sign in again without waiting."""

from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from smoltweb.guards import lockout
from smoltweb.guards.addresses import counted_as
from smoltweb.management.console import DJANGO_OPTIONS, Stop


class Command(BaseCommand):
    help = "Lift a lock-out, by forgetting the wrong passwords of a username or of an address."
    requires_system_checks = []
    suppressed_base_arguments = DJANGO_OPTIONS

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", nargs="?")
        parser.add_argument("--address", help="the one that the lock-out page shows")

    def handle(self, *args: Any, username: str | None, address: str | None, **options: Any) -> None:
        if username is None and address is None:
            raise Stop("Give a username, or --address and an IP address.")
        counted = None if address is None else counted_as(address)
        if address is not None and counted is None:
            raise Stop(f"--address must be an IP address, such as 192.0.2.7, not “{address}”.")
        failures = lockout.lift(name=username, address=counted)
        if failures:
            self.stdout.write(f"Forgot {failures} wrong password{'' if failures == 1 else 's'}.")
        else:
            self.stdout.write("No wrong passwords are counted against that, so there was nothing to lift.")
