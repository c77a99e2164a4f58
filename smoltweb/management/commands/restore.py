"""`smoltweb restore`: check a backup, and make it the store."""

import shutil
import signal
import sqlite3
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand
from django.db import Error

from smoltweb import store
from smoltweb.backup import archive, files, restoring
from smoltweb.backup.describing import describe
from smoltweb.management.console import CANNOT_RUN, DJANGO_OPTIONS, Stop

_UNCHANGED = "Nothing was restored, and the store is as it was."


class Command(BaseCommand):
    help = "Restore a backup, all or nothing, into SQLite or PostgreSQL. Stop the server first."
    requires_system_checks = []
    suppressed_base_arguments = DJANGO_OPTIONS

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a backup, or - for standard input")
        parser.add_argument("--check", action="store_true", help="only check the file; no store is opened")
        parser.add_argument(
            "--replace", action="store_true", help="replace a store that holds data, after saving it"
        )
        parser.add_argument(
            "--fit-text", action="store_true", help="change text that PostgreSQL cannot hold, and list it"
        )

    def handle(self, *args: Any, file: str, check: bool, replace: bool, fit_text: bool, **_: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no draft is left behind
        try:
            with _checked(file, check) as backup:
                if check:
                    self.stdout.write(f"{backup.name} is a whole backup.\n{describe(backup.manifest)}")
                    return
                store.make_data_folder()
                restored = restoring.restore(backup, replace=replace, fit_text=fit_text)
        except Stop as stop:
            raise Stop(str(stop) if check else f"{stop}\n{_UNCHANGED}", stop.status) from None
        except (OSError, Error, sqlite3.Error) as error:
            raise Stop(f"The restore failed: {files.cause_of(error)}.\n{_UNCHANGED}", CANNOT_RUN) from None
        self.stdout.write(f"{store.name()} is restored from the backup.\n{describe(backup.manifest)}")
        if restored.misfits.count:
            self.stdout.write(f"This text was changed to fit. The backup has it whole.\n{restored.misfits}")
        if restored.replaced:
            self.stdout.write(f"What the store held before is kept in {restored.replaced}")
        self.stdout.write(
            "Everyone must sign in again. If records were entered after the backup was made, "
            "have each phone use “Send stored records again”."
        )


@contextmanager
def _checked(file: str, only_checking: bool) -> Iterator[archive.Backup]:
    if file != "-":
        with archive.checked(Path(file).expanduser(), file) as backup:
            yield backup
        return
    if sys.stdin.isatty():
        raise Stop("Standard input is a terminal. Send the backup to it; in Docker, use `run -T`.")
    if not only_checking:
        store.make_data_folder()
    # A zip is read from its end, so it has to be a file.
    with files.draft_in(Path(tempfile.gettempdir()) if only_checking else settings.DATA_DIR) as draft:
        with draft.open("wb") as received:
            shutil.copyfileobj(sys.stdin.buffer, received)
        with archive.checked(draft, "Standard input") as backup:
            yield backup
