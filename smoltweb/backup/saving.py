"""Write the store, as it stands at one moment, to a backup."""

import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.db import connection, models

from smoltweb import __version__, store
from smoltweb.backup import archive, cells, files, schema, sequences
from smoltweb.management.console import CANNOT_RUN, Stop


def save(path: Path, *, overwrite: bool = False) -> archive.Manifest:
    """The file gets its name only once it has been read back."""
    with files.draft_in(path.parent) as draft:
        manifest = write(draft)
        files.put_in_place(draft, path, overwrite=overwrite)
    return manifest


def write(draft: Path) -> archive.Manifest:
    with _one_moment(), zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as zipped:
        made_at, migrations = datetime.now(UTC), schema.applied_migrations()
        store.refuse_if_newer()
        carried = schema.carried_after(migrations)
        manifest = archive.Manifest(
            format=archive.FORMAT,
            version=archive.VERSION,
            software_version=__version__,
            made_at=made_at,
            database=connection.vendor,
            migrations=migrations,
            tables={table: _write_table(zipped, model) for table, model in carried.items()},
        )
        archive.write_manifest(zipped, manifest)
    try:
        with archive.checked(draft, "it"):
            return manifest
    except Stop as fault:
        raise Stop(f"The backup was not kept, since on being read back {fault}", CANNOT_RUN) from None


@contextmanager
def _one_moment() -> Iterator[None]:
    """Reads see one state of the store, and no writer waits. `atomic` would take SQLite's write lock."""
    if connection.in_atomic_block:  # a restore, which has locked every table
        yield
        return
    try:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                # A table that a migration rewrites would look empty to an older snapshot.
                cursor.execute("SELECT pg_advisory_lock_shared(%s)", [store.MIGRATION_LOCK])
                cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            else:
                cursor.execute("BEGIN DEFERRED")
        yield
    finally:
        connection.close()


def _write_table(zipped: zipfile.ZipFile, model: type[models.Model]) -> archive.Table:
    table, fields, quote = model._meta.db_table, schema.fields_of(model), connection.ops.quote_name
    keys: Any = model._meta.pk_fields
    query = (
        f"SELECT {', '.join(map(quote, fields))} FROM {quote(table)} "
        f"ORDER BY {', '.join(quote(key.column) for key in keys)}"
    )
    converted = cells.converter([cells.writer(field) for field in fields.values()])
    try:
        with closing(_streamed(query)) as rows:
            count, checksum = archive.write_rows(zipped, table, map(converted, rows))
    except (TypeError, ValueError) as error:
        # SQLite lets another program put anything in any column.
        raise Stop(f"The table {table} holds a value of the wrong type: {error}.", CANNOT_RUN) from None
    return archive.Table(
        model=model._meta.label_lower,
        columns=[(column, cells.type_of(field)) for column, field in fields.items()],
        rows=count,
        sha256=checksum,
        last_id=sequences.last_id(model),
    )


def _streamed(query: str) -> Generator[Any, None, None]:
    """A row at a time, since one can hold a whole uploaded file."""
    with connection.wrap_database_errors, closing(connection.connection.cursor()) as cursor:
        yield from cursor.stream(query) if connection.vendor == "postgresql" else cursor.execute(query)
