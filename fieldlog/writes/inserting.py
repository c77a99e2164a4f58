"""Insert rows by the hundred thousand, which the ORM does at a tenth of the database's own speed."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import Any

from django.db import connection, models


def insert_rows(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row holds the values of the named fields, with a reference as its id. No default is applied."""
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    stream_rows(model._meta.db_table, [field.column for field in fields], _adapted(fields, rows))


def stream_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row holds values as the database takes them, and is let go once it is written."""
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            insert, waiting = f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", iter(rows)
            # Django keeps every row in memory until the last. It gets one, so that query logs show the write.
            cursor.executemany(insert, [*islice(waiting, 1)])
            connection.connection.executemany(insert, waiting)


def insert_instances(model: type[models.Model], instances: Sequence[models.Model]) -> None:
    """An id that the database chooses is not read back."""
    if instances:
        names = [field.attname for field in model._meta.concrete_fields if not field.auto_created]
        insert_rows(model, names, map(attrgetter(*names), instances))
    for instance in instances:
        instance._state.adding, instance._state.db = False, connection.alias


def _adapted(fields: list[Any], rows: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    adapters = [(at, adapt) for at, field in enumerate(fields) if (adapt := _adapter(field))]
    for row in map(list, rows):
        for at, adapt in adapters:
            if row[at] is not None:
                row[at] = adapt(row[at])
        yield row


def _adapter(field: Any) -> Callable[[Any], Any] | None:
    kind = field.target_field if field.is_relation else field
    if isinstance(kind, models.JSONField):
        return json.dumps
    if kind.choices:
        return str  # psycopg would write an enum's name
    if isinstance(kind, models.UUIDField | models.DateField):
        # Neighbouring rows mostly share their check, and their time of writing.
        return lru_cache(maxsize=4)(lambda value: str(kind.get_db_prep_value(value, connection)))
    return None
