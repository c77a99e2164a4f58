"""Answer 503, and say why, when a request fails because the database is out of reach."""

import sqlite3
import sys
from collections.abc import Callable
from typing import Any

from django.core.signals import got_request_exception
from django.db import InterfaceError, OperationalError
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from smoltweb.database_errors import is_among
from smoltweb.guards.refusals import refusal

_NOTE = "smoltweb.outage"
_RETRY_SECONDS = 10
_SQLITE_CODES = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
_POSTGRESQL_STATES = ("08", "53", "57P")  # no connection, no resources, shutting down or starting


def _is_outage(error: BaseException | None) -> bool:
    """Not a fault in one query, which trying again would not mend."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    return is_among(error, _SQLITE_CODES, _POSTGRESQL_STATES)


# A signal, since `process_exception` sees only a view's errors, and the session is read before any view.
@receiver(got_request_exception)
def _note_outage(request: HttpRequest | None, **_: Any) -> None:
    if request is not None and _is_outage(sys.exception()):
        request.META[_NOTE] = True


def explain_outage(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code != 500 or _NOTE not in request.META:
            return response
        advice = "Try again in a minute. If it goes on, tell the server’s admin."
        if request.method not in ("GET", "HEAD"):
            advice = f"What you sent may not have been stored, so keep it. {advice}"
        return refusal(
            request, 503, "unavailable", "The database does not answer", advice, retry_after=_RETRY_SECONDS
        )

    return middleware
