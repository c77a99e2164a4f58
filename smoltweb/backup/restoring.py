"""Put a backup in the store's place, all or nothing, and keep what it replaces."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection, transaction

from smoltweb import store
from smoltweb.backup import files, loading, saving, schema
from smoltweb.backup.archive import Backup
from smoltweb.management.console import CANNOT_RUN, Stop

# All else belongs to one of these, or is what any server makes when it starts.
_SIGNS_OF_USE = ("auth_user", "fieldlog_program")
_STEM = "before-restore"
_SQLITE_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_PATIENCE_SECONDS = 2  # for a connection that is just closing


@dataclass
class Restored:
    replaced: Path | None = None  # where the store's former data is kept
    given_out: dict[str, int] = field(default_factory=dict)
    misfits: loading.Misfits = field(default_factory=loading.Misfits)


def restore(backup: Backup, *, replace: bool, fit_text: bool) -> Restored:
    if settings.EMBEDDED:
        with store.alone():
            return _into_sqlite(backup, replace)
    store.connect()
    with store.migrating(), transaction.atomic():
        return _into_postgresql(backup, replace, fit_text)


def _into_postgresql(backup: Backup, replace: bool, fit_text: bool) -> Restored:
    store.refuse_if_newer("To go back to this version, restore into a new database.")
    ours = {*schema.models_after(schema.applied_migrations()), "django_migrations"}
    tables = ", ".join(
        map(connection.ops.quote_name, sorted(ours & {*connection.introspection.table_names()}))
    )
    restored = Restored()
    with connection.cursor() as cursor:
        if _holds_data():
            _need_consent(replace)
            _refuse_if_others_are_connected()
        if tables:
            # Nothing can be written between the saving of these tables and their end.
            cursor.execute(f"LOCK TABLE {tables} IN ACCESS EXCLUSIVE MODE")
            if _holds_data():
                _need_consent(replace)
                restored = _save_what_is_replaced()
            cursor.execute(f"DROP TABLE {tables}")
        restored.misfits = loading.load(backup, fit_text=fit_text, given_out=restored.given_out)
        # Until it has statistics, PostgreSQL plans as if the tables were empty.
        present = sorted(backup.manifest.tables.keys() & {*connection.introspection.table_names()})
        cursor.execute(f"ANALYZE {', '.join(map(connection.ops.quote_name, present))}")
    return restored


def _refuse_if_others_are_connected() -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with connection.cursor() as cursor:
        while time.monotonic() < deadline:
            cursor.execute("SELECT pg_stat_clear_snapshot()")
            cursor.execute(
                "SELECT 1 FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid() AND usesysid IS NOT NULL"
            )
            if not cursor.fetchone():
                return
            time.sleep(0.1)
    raise Stop(f"{store.name()} is in use. Stop the server and its workers, and try again.", CANNOT_RUN)


def _into_sqlite(backup: Backup, replace: bool) -> Restored:
    path, restored = Path(connection.settings_dict["NAME"]), Restored()
    fault = _why_no_backup_can_be_made(path)
    if fault:
        _need_consent(replace, fault)
    elif path.exists() and _holds_data():
        _need_consent(replace)
        try:
            restored = _save_what_is_replaced()
        except Stop as stop:
            fault = str(stop)
    with files.draft_in(path.parent) as draft:
        with _connected_to(draft):
            loading.load(backup, fit_text=False, given_out=restored.given_out)
        if fault:
            restored.replaced = files.dated(path.parent, _STEM, ".sqlite3")
            try:
                _move(path, restored.replaced)
                files.put_in_place(draft, path)
            except BaseException:
                _move(restored.replaced, path)
                raise
        else:
            # One transaction, unlike a change of files, so it is safe even if another program has the store open.
            store.connect()
            with closing(sqlite3.connect(draft)) as built:
                built.backup(connection.connection)
            connection.close()
    return restored


def _why_no_backup_can_be_made(path: Path) -> str | None:
    if not path.exists():
        return None
    try:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA quick_check(1)")
            if cursor.fetchone()[0] != "ok":
                return "is damaged"
        return "is a newer version's" if schema.unknown_among(schema.applied_migrations()) else None
    except DatabaseError as error:
        if getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF in _SQLITE_DAMAGE:
            return "is damaged"
        raise


@contextmanager
def _connected_to(draft: Path) -> Iterator[None]:
    """The default connection itself, as that is the one that a migration's own queries use."""
    database, usual = connection.settings_dict, dict(connection.settings_dict)
    connection.close()
    database.update(NAME=draft, OPTIONS=usual["OPTIONS"] | {"init_command": "PRAGMA synchronous=OFF"})
    try:
        yield
    finally:
        connection.close()
        database.update(usual)


def _move(database: Path, to: Path) -> None:
    for ending in ("", *files.SQLITE_COMPANIONS):
        if (part := Path(f"{database}{ending}")).exists():
            part.replace(f"{to}{ending}")


def _holds_data() -> bool:
    with connection.cursor() as cursor:
        for table in {*_SIGNS_OF_USE} & {*connection.introspection.table_names()}:
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def _need_consent(replace: bool, state: str = "already holds data") -> None:
    if not replace:
        raise Stop(
            f"{store.name()} {state}. Add --replace to put the backup in its place; what it holds is saved first."
        )


def _save_what_is_replaced() -> Restored:
    path = files.dated(files.copies_folder(), _STEM, ".zip")
    tables = saving.save(path).tables
    # An id that a phone or a script learned after the backup must not come to mean something else.
    return Restored(path, {name: table.last_id or 0 for name, table in tables.items()})
