"""`smoltweb backup`: the whole store in one file."""

import shutil
import signal
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand
from django.db import Error, connection

from smoltweb import store
from smoltweb.backup import archive, files, saving, schema
from smoltweb.backup.describing import describe
from smoltweb.management.console import CANNOT_RUN, DJANGO_OPTIONS, Stop


class Command(BaseCommand):
    help = "Write everything in the store to one file. The server may go on running."
    requires_system_checks = []
    suppressed_base_arguments = DJANGO_OPTIONS

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file",
            metavar="FILE",
            help="a new file; a folder, for a dated file in it; or - for standard output",
        )
        parser.add_argument("--overwrite", action="store_true", help="replace an earlier backup of this name")

    def handle(self, *args: Any, file: str, overwrite: bool, **options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no draft is left behind
        try:
            if file == "-":
                self._to_standard_output()
            else:
                path = _destination(file, overwrite)
                _open_store()
                manifest = saving.save(path, overwrite=overwrite)
                self.stdout.write(f"Wrote and checked {path}\n{describe(manifest)}")
        except (OSError, Error) as error:
            raise Stop(f"No backup was made: {files.cause_of(error)}.", CANNOT_RUN) from None

    def _to_standard_output(self) -> None:
        if sys.stdout.isatty():
            raise Stop("Standard output is a terminal. Send it to a file; in Docker, use `exec -T`.")
        _open_store()
        with files.draft_in(settings.DATA_DIR) as draft:
            manifest = saving.write(draft)
            with draft.open("rb") as finished:
                shutil.copyfileobj(finished, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        print(describe(manifest), file=sys.stderr)


def _destination(file: str, overwrite: bool) -> Path:
    path = Path(file).expanduser()
    if not file:
        raise Stop("FILE is blank. Name the file to write.")
    if path.is_dir():
        return files.dated(path, "smoltweb", ".zip")
    if file.endswith(("/", "\\")):
        raise Stop(f"There is no folder {path}.")
    if not path.parent.is_dir():
        raise Stop(f"There is no folder {path.parent}.")
    if path.exists() and not overwrite:
        raise Stop(f"{path} exists. Choose another name, or add --overwrite.")
    if path.exists() and not _could_be_a_backup(path):
        raise Stop(f"{path} is not a backup, so it is not overwritten. Choose another name.")
    return path


def _could_be_a_backup(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(archive.ZIP_START)) in (b"", archive.ZIP_START)


def _open_store() -> None:
    """As it is, unmigrated. A schedule with the wrong settings must fail, not back up a new store each night."""
    if not settings.EMBEDDED or Path(connection.settings_dict["NAME"]).exists():
        store.make_data_folder()
        store.hold_open()
        store.connect()
        if schema.applied_migrations():
            return
    message = f"{store.name()} holds nothing to back up. Check SMOLTWEB_DATA and DATABASE_URL."
    raise Stop(message, CANNOT_RUN)
