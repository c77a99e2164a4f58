"""Tell a database that is away for a while from a fault, and wait for it."""

import logging
import sqlite3
import time
from collections.abc import Callable
from typing import TypeVar

from django.db import Error, InterfaceError, OperationalError, connection

from smoltweb.database_errors import is_among

logger = logging.getLogger(__name__)

_T = TypeVar("_T")
_PATIENCE_SECONDS = 600
_RETRY_SECONDS = 0.5
# PostgreSQL's codes for a broken connection, a deadlock, a shutdown or start, and too many connections.
_PASSING_STATES = ("08", "40", "57P", "53300")


def is_passing(error: BaseException | None) -> bool:
    """Whether the same work can be expected to succeed once the database is back, or less busy."""
    while error is not None and not isinstance(error, OperationalError | InterfaceError):
        error = error.__context__
    return error is not None and is_among(error, (sqlite3.SQLITE_BUSY,), _PASSING_STATES)


def patiently(query: Callable[[], _T]) -> _T:
    """Ask until the database answers. The query must be safe to repeat, and outside any transaction."""
    deadline, told = time.monotonic() + _PATIENCE_SECONDS, False
    while True:
        try:
            return query()
        except Error as error:
            if not is_passing(error) or time.monotonic() > deadline:
                raise
            if not told:
                logger.warning("A job is waiting for the database: %s", error)
            told = True
        connection.close()
        time.sleep(_RETRY_SECONDS)
