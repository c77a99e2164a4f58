"""A value's one form in a backup, whichever database it comes from or goes to."""

import math
import re
from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.db import connection, models

Convert = Callable[[Any], Any]

# The first that fits, so a class comes before its parent.
_TYPES: dict[str, Any] = {
    "boolean": models.BooleanField,
    "integer": models.IntegerField,
    "float": models.FloatField,
    "decimal": models.DecimalField,
    "text": (models.CharField, models.TextField, models.GenericIPAddressField),
    "json": models.JSONField,
    "bytes": models.BinaryField,
    "uuid": models.UUIDField,
    "datetime": models.DateTimeField,
    "date": models.DateField,
    "time": models.TimeField,
    "duration": models.DurationField,
}
_MICROSECOND = timedelta(microseconds=1)
# In JSON text: a whole surrogate pair; or NUL or half a pair, which PostgreSQL refuses; or any other escape.
_ESCAPE = re.compile(r"\\ud[89ab]..\\ud[c-f]..|(\\u0000|\\ud[89a-f]..)|\\.", re.IGNORECASE)


def type_of(field: Any) -> str:
    for name, classes in _TYPES.items():
        if isinstance(_stored_as(field), classes):
            return name
    raise TypeError(f"A backup has no form for {field}, a {type(field).__name__}.")


def writer(field: Any) -> Convert | None:
    """From what the database gives to what the backup holds. None if they are the same."""
    writers: dict[str, Convert] = {
        "float": lambda value: value if math.isfinite(value) else repr(value),
        "decimal": str,
        "bytes": lambda value: b64encode(value).decode(),
        # Neighbouring rows mostly share their check.
        "uuid": lru_cache(maxsize=4)(lambda value: str(UUID(str(value)))),
        "datetime": _instant,
        "date": date.isoformat,
        "time": time.isoformat,
        "duration": lambda value: value // _MICROSECOND if isinstance(value, timedelta) else value,
    }
    return writers.get(type_of(field))


def reader(field: Any) -> Convert | None:
    """From what the backup holds to what the database takes. None if they are the same."""
    kind = type_of(field)
    if kind == "float":
        return float if connection.vendor == "postgresql" else _float_for_sqlite
    if kind == "bytes":
        return b64decode
    parsers: dict[str, Convert] = {
        "decimal": Decimal,
        "uuid": UUID,
        "datetime": datetime.fromisoformat,
        "date": date.fromisoformat,
        "time": time.fromisoformat,
        "duration": lambda value: value * _MICROSECOND,
    }
    if parse := parsers.get(kind):
        return lru_cache(maxsize=4)(lambda value: field.get_db_prep_save(parse(value), connection))
    return None


def converter(converts: Sequence[Convert | None]) -> Callable[[Sequence[Any]], list[Any]]:
    """For whole rows. Null stays null."""
    needed = [(at, convert) for at, convert in enumerate(converts) if convert]

    def converted(row: Sequence[Any]) -> list[Any]:
        cells = list(row)
        for at, convert in needed:
            if cells[at] is not None:
                cells[at] = convert(cells[at])
        return cells

    return converted


def fitter(field: Any) -> Callable[[str], str] | None:
    """Gives the nearest text that PostgreSQL can hold. SQLite takes any character, and ignores a length."""
    kind, stored = type_of(field), _stored_as(field)
    if kind == "json":
        return lambda text: _ESCAPE.sub(lambda escape: "\\ufffd" if escape[1] else escape[0], text)
    if kind == "text":
        longest = stored.max_length if isinstance(stored, models.CharField) else None
        return lambda text: text.replace("\0", "\ufffd")[:longest]
    return None


def _stored_as(field: Any) -> Any:
    return _stored_as(field.target_field) if field.is_relation else field


def _instant(value: datetime) -> str:
    moment = value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
    return moment.isoformat(timespec="microseconds")


def _float_for_sqlite(value: float | str) -> float:
    if value == "nan":
        raise ValueError("SQLite would store its NaN as a blank")
    return float(value)
