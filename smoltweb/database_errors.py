"""Read the database's own code from an error, on either store."""

import sqlite3

from django.db import Error


def is_among(error: Error, sqlite_codes: tuple[int, ...], postgresql_states: tuple[str, ...]) -> bool:
    """States match by their first characters. An error with none counts too: the server never answered."""
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF in sqlite_codes
    state = getattr(cause, "sqlstate", None)
    return state is None or state.startswith(postgresql_states)
