"""Fill an empty database from a backup: its tables as they were, its rows, and then every later migration.

So an old backup is upgraded by the same code as an old store, and a later release adds nothing here.
"""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.management.sql import emit_post_migrate_signal
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from fieldlog.models import Program
from fieldlog.writes.inserting import stream_rows
from smoltweb.backup import cells, schema, sequences
from smoltweb.backup.archive import Backup
from smoltweb.backup.files import cause_of
from smoltweb.management.console import Stop

_MOST_NAMED = 20


@dataclass
class Misfits:
    """Text that SQLite held and PostgreSQL cannot."""

    count: int = 0
    first: list[str] = field(default_factory=list)

    def note(self, place: str) -> None:
        self.count += 1
        if len(self.first) < _MOST_NAMED:
            self.first.append(place)

    def __str__(self) -> str:
        more = [f"and {self.count - len(self.first):,} more"] if self.count > len(self.first) else []
        return "\n".join(f"  {line}" for line in [*self.first, *more])


def load(backup: Backup, *, fit_text: bool, given_out: Mapping[str, int]) -> Misfits:
    """`given_out` is the last id of each table in the store that is being replaced."""
    manifest, misfits = backup.manifest, Misfits()
    _make_tables(manifest.migrations)
    found = schema.models_after(manifest.migrations)
    try:
        # References are checked at the end, so tables may come in any order.
        with connection.constraint_checks_disabled(), transaction.atomic():
            for table, listed in manifest.tables.items():
                if not schema.is_retired(listed.model):
                    _load_table(backup, found[table], misfits)
                    sequences.continue_after(found[table], max(listed.last_id or 0, given_out.get(table, 0)))
            connection.check_constraints()
    except IntegrityError as error:
        raise Stop(f"{backup.name} refers to a row that it does not hold: {cause_of(error)}.") from None
    if misfits.count and not fit_text:
        raise Stop(
            f"{backup.name} holds text that PostgreSQL cannot:\n{misfits}\n"
            "Correct it and make a new backup, or add --fit-text to cut what is too long "
            "and put \ufffd for each such character."
        )
    executor = _executor()
    now = executor.migrate(executor.loader.graph.leaf_nodes())
    now.clear_delayed_apps_cache()
    emit_post_migrate_signal(0, False, connection.alias, apps=now.apps, plan=[])
    _pass_over_lost_versions()
    return misfits


def _pass_over_lost_versions() -> None:
    """Caches and clients' tags may know the data versions that followed the backup, so none is used again."""
    # No program changes once a microsecond, so the clock is ahead of every version that there has been.
    unused = time.time_ns() // 1000
    Program.objects.filter(data_version__lt=unused).update(data_version=unused)


def _make_tables(migrations: list[str]) -> None:
    plan: Any = [(migration, False) for migration in schema.in_order(migrations)]
    _executor().migrate([], plan=plan)


def _executor() -> MigrationExecutor:
    def settle(action: str, *_: Any) -> None:
        # All of a restore is one transaction, and PostgreSQL alters no table that has checks pending.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    return MigrationExecutor(connection, settle)


def _load_table(backup: Backup, model: type[models.Model], misfits: Misfits) -> None:
    table, by_column, quote = model._meta.db_table, schema.fields_of(model), connection.ops.quote_name
    fields = [by_column[column] for column, _ in backup.manifest.tables[table].columns]
    converted = cells.converter([cells.reader(one) for one in fields])
    try:
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {quote(table)}")  # any rows that a migration put there
        rows: Iterable[list[Any]] = backup.rows(table)
        if connection.vendor == "postgresql":
            rows = _fitted(rows, model, fields, misfits)
        stream_rows(table, [one.column for one in fields], map(converted, rows))
    except (DataError, IntegrityError, ValueError, TypeError, LookupError, OverflowError) as error:
        database = connection.display_name
        raise Stop(
            f"{database} cannot take a row of {table} from {backup.name}: {cause_of(error)}."
        ) from None


def _fitted(
    rows: Iterable[list[Any]], model: type[models.Model], fields: list[Any], misfits: Misfits
) -> Iterator[list[Any]]:
    fitters = [(at, fit) for at, one in enumerate(fields) if (fit := cells.fitter(one))]
    key = fields.index(model._meta.pk_fields[0])
    for row in rows:
        for at, fit in fitters:
            if (text := row[at]) and (fitting := fit(text)) != text:
                cause = (
                    f"{len(text):,} characters, where {len(fitting):,} fit"
                    if len(fitting) < len(text)
                    else "a NUL or broken character"
                )
                misfits.note(f"{model._meta.db_table}, id {row[key]}, column {fields[at].column}: {cause}")
                row[at] = fitting
        yield row
