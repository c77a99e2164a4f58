"""The counters from which a database gives new rows their ids."""

from django.db import connection, models


def last_id(model: type[models.Model]) -> int | None:
    if model._meta.auto_field is None:
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            names = [connection.ops.quote_name(table), model._meta.auto_field.column]
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)", names)
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        return cursor.fetchone()[0] or 0


def continue_after(model: type[models.Model], given_out: int) -> None:
    """Have new ids be above this one, and above every stored one."""
    if model._meta.auto_field is None:
        return
    table, column, quote = model._meta.db_table, str(model._meta.auto_field.column), connection.ops.quote_name
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max({quote(column)}) FROM {quote(table)}")
        last = max(given_out, cursor.fetchone()[0] or 0)
        if not last:
            return
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [quote(table), column, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
