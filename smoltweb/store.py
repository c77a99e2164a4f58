"""Make the store ready for a command: the data folder, the secret key and the tables."""

import os
import secrets
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import django
from django.apps import apps
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection

from smoltweb import __version__
from smoltweb.management.console import CANNOT_RUN, Stop

_LOCK_WAIT_SECONDS = 600
_IN_USE_WAIT_SECONDS = 2
MIGRATION_LOCK = 0x736D6F6C74  # any number, the same in every process


def start_django() -> None:
    # Not setdefault: someone with another Django project may have this set for that one.
    os.environ["DJANGO_SETTINGS_MODULE"] = "smoltweb.settings"
    # Checked first, because the settings' own complaint would print the password.
    url = os.environ.get("DATABASE_URL")
    if url and not url.startswith(("postgres://", "postgresql://", "sqlite://")):
        raise Stop("DATABASE_URL must look like postgres://user:password@host/name.", CANNOT_RUN)
    try:
        django.setup()
    except (ImproperlyConfigured, ValueError, OSError) as error:
        raise Stop(f"The settings cannot be read: {error}.", CANNOT_RUN) from None


def start_in_memory() -> None:
    """Start Django on empty tables that vanish with the process, whatever store is configured."""
    if apps.ready:
        raise RuntimeError("Django is already running on another store.")
    os.environ.update(DATABASE_URL="sqlite://:memory:", REDIS_URL="", SMOLTWEB_SECRET_KEY=secrets.token_hex())
    start_django()
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)


@contextmanager
def folder_lock() -> Iterator[None]:
    """One process at a time. SQLite's lock works on every system, and ends with a process that dies."""
    with closing(sqlite3.connect(settings.DATA_DIR / "lock", timeout=_LOCK_WAIT_SECONDS)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield


@cache
def hold_open() -> sqlite3.Connection | None:
    """Keep a restore away from an embedded store for as long as this process lives."""
    if not settings.EMBEDDED:
        return None
    return _lock_in_use("BEGIN", "is being restored. Try again when that has ended.")


@contextmanager
def alone() -> Iterator[None]:
    """Keep every other command away from an embedded store."""
    refusal = "is in use. Stop `smoltweb serve` and any other Smoltweb command, and try again."
    with closing(_lock_in_use("BEGIN EXCLUSIVE", refusal)):
        yield


def _lock_in_use(begin: str, refusal: str) -> sqlite3.Connection:
    # A file of its own, since an idle server has no connection to the store.
    try:
        lock = sqlite3.connect(settings.DATA_DIR / "in-use", timeout=_IN_USE_WAIT_SECONDS)
        lock.execute(begin)
        lock.execute("SELECT * FROM sqlite_master").fetchall()
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise Stop(f"{name()} {refusal}", CANNOT_RUN) from None
        raise _unusable_folder(error) from None
    return lock


def name() -> str:
    """To start a sentence."""
    return f"The {'store' if settings.EMBEDDED else 'database'} {connection.settings_dict['NAME']}"


def write_private(path: Path, text: str) -> None:
    """Write a file that only its owner can read, and that nobody sees half written."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}-")
    with os.fdopen(descriptor, "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(descriptor)
    Path(draft).replace(path)


def make_data_folder() -> None:
    key_file = settings.SECRET_KEY_FILE
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        if os.environ.get("SMOLTWEB_SECRET_KEY"):
            return
        with folder_lock():
            if not (key_file.is_file() and key_file.read_text().strip()):
                write_private(key_file, secrets.token_urlsafe(50) + "\n")
        settings.SECRET_KEY = key_file.read_text().strip()
    except (OSError, sqlite3.Error) as error:
        raise _unusable_folder(error) from None


def _unusable_folder(error: Exception) -> Stop:
    message = f"The data folder {settings.DATA_DIR} cannot be used: {error}. Set SMOLTWEB_DATA to another."
    return Stop(message, CANNOT_RUN)


def connect() -> None:
    database = connection.settings_dict
    try:
        if settings.EMBEDDED:
            # Two first connections would race to turn on the write-ahead log, and one would fail.
            with folder_lock():
                connection.ensure_connection()
        else:
            database["OPTIONS"].setdefault("connect_timeout", 10)
            connection.ensure_connection()
    except (DatabaseError, ImproperlyConfigured, sqlite3.Error) as error:
        advice = "" if settings.EMBEDDED else "\nCheck DATABASE_URL, and that PostgreSQL is running."
        cause = str(error).strip().partition("\n")[0]
        raise Stop(f"The database {database['NAME']} cannot be opened: {cause}{advice}", CANNOT_RUN) from None


def bring_up_to_date(*, even_a_server: bool = False) -> None:
    """Migrate an embedded store. A shared server is migrated only by `serve` or `migrate`."""
    refuse_if_newer()
    if not _is_behind():
        return
    if not (settings.EMBEDDED or even_a_server):
        raise Stop("The database's tables are not up to date. Run `smoltweb migrate` first.", CANNOT_RUN)
    if sys.stderr.isatty():
        print("Preparing the store...", file=sys.stderr)
    try:
        with migrating():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    except DatabaseError as error:
        raise Stop(f"The database's tables could not be brought up to date: {error}", CANNOT_RUN) from None


def refuse_if_newer(way_back: str = "To go back to this version, restore a backup that it made.") -> None:
    from smoltweb.backup import schema

    try:
        unknown = schema.unknown_among(schema.applied_migrations())
    except DatabaseError as error:
        raise Stop(f"{name()} cannot be read: {error}", CANNOT_RUN) from None
    if unknown:
        raise Stop(
            f"{name()} was upgraded by a newer Smoltweb: this one ({__version__}) does not know "
            f"the migration {unknown[0]}. Use the newer one. {way_back}",
            CANNOT_RUN,
        )


@contextmanager
def migrating() -> Iterator[None]:
    """One process migrates at a time, and an embedded store is copied first."""
    from django.db.models.signals import pre_migrate

    # Only Django's command knows whether its words will change anything. It signals once for each app.
    sender = apps.get_app_config("fieldlog")
    try:
        if settings.EMBEDDED:
            pre_migrate.connect(_copy_first, sender)
            with folder_lock():
                yield
        else:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
            yield
    finally:
        pre_migrate.disconnect(_copy_first, sender)
        connection.close()  # which frees the advisory lock


def _copy_first(plan: list[Any], **_: Any) -> None:
    from smoltweb.backup import copying, files, schema

    if not (plan and schema.applied_migrations()):
        return
    try:
        copy = copying.copy_store()
    except (OSError, sqlite3.Error) as error:
        raise Stop(
            f"{name()} was not migrated, because it could not be copied first: {files.cause_of(error)}. "
            f"The copy needs as much room as the store, in {settings.DATA_DIR}.",
            CANNOT_RUN,
        ) from None
    print(f"The store was copied before its migration, to {copy}", file=sys.stderr)


def _is_behind() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
