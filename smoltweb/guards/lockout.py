"""Pause signing in after wrong passwords. django-axes keeps the counts, and this says which of them lock.

A camp shares one address and anyone can type a name, so only the pair locks soon. Either alone takes many more.
"""

import logging
import math
import unicodedata
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from axes.backends import AxesStandaloneBackend
from axes.handlers.database import AxesDatabaseHandler
from axes.helpers import get_client_username
from axes.models import AccessAttempt, AccessLog
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from smoltweb.guards.addresses import address_of

_log = logging.getLogger(__name__)
_WIDER = 10  # times as many failures lock a whole address, or a whole account
_SIGN_INS_KEPT_DAYS = 400  # from one season into the next

Credentials = dict[str, Any] | None


class Lock(NamedTuple):
    until: datetime
    on: Literal["pair", "address", "account"]


def folded(name: str) -> str:
    """The same for any capitals and spacing."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def name_tried(request: HttpRequest, credentials: Credentials) -> str:
    return folded((credentials or {}).get("username") or "")


def _end_of_lock(attempts: QuerySet[AccessAttempt], limit: int) -> datetime | None:
    """When enough of these will have been forgotten for fewer than `limit` to remain."""
    failures, cool_off = 0, settings.AXES_COOLOFF_TIME
    recent = attempts.filter(attempt_time__gt=timezone.now() - cool_off).order_by("-attempt_time")
    for last, count in recent.values_list("attempt_time", "failures_since_start")[:limit]:
        failures += count
        if failures >= limit:
            return last + cool_off
    return None


def lock_on(request: HttpRequest, credentials: Credentials) -> Lock | None:
    """The longest of the locks that bar this attempt."""
    name, address = get_client_username(request, credentials), address_of(request)
    attempts, limit = AccessAttempt.objects, settings.AXES_FAILURE_LIMIT
    locks = []
    if until := _end_of_lock(attempts.filter(username=name, ip_address=address), limit):
        locks.append(Lock(until, "pair"))
    if until := _end_of_lock(attempts.filter(ip_address=address), _WIDER * limit):
        locks.append(Lock(until, "address"))
    if until := _end_of_lock(attempts.filter(username=name), _WIDER * limit):
        # Strangers, however many, cannot keep someone out of a place where they have signed in before.
        been_here = AccessLog.objects.filter(ip_address=address).values_list("username", flat=True)
        if name not in {folded(one or "") for one in been_here.distinct()}:
            locks.append(Lock(until, "account"))
    return max(locks, default=None)


def lift(*, name: str | None = None, address: str | None = None) -> int:
    """Forget the failures of a name, of an address, or of the pair. Returns how many there were."""
    attempts = AccessAttempt.objects.all()
    if name is not None:
        attempts = attempts.filter(username=folded(name))
    if address is not None:
        attempts = attempts.filter(ip_address=address)
    failures = sum(attempts.values_list("failures_since_start", flat=True))
    attempts.delete()
    return failures


class Handler(AxesDatabaseHandler):
    def is_locked(self, request: HttpRequest, credentials: Credentials = None) -> bool:
        return lock_on(request, credentials) is not None

    def reset_attempts(self, *, username: str | None = None, **others: Any) -> int:
        return super().reset_attempts(username=username and (folded(username) or username), **others)

    def user_logged_in(self, sender: Any, request: HttpRequest, user: Any, **kwargs: Any) -> None:
        self.reset_logs(age_days=_SIGN_INS_KEPT_DAYS)
        super().user_logged_in(sender, request, user, **kwargs)


class Backend(AxesStandaloneBackend):
    """Only ever refuses. ModelBackend signs people in, and is the one that their sessions name."""

    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        # A script on the server has no request, and no address to count by.
        if request is not None:
            super().authenticate(request, **credentials)


def locked_out(request: HttpRequest, response: HttpResponse, credentials: Credentials) -> HttpResponse:
    lock = lock_on(request, credentials)
    if lock is None:  # it ran out a moment ago
        lock = Lock(timezone.now(), "pair")
    seconds = max(1, math.ceil((lock.until - timezone.now()) / timedelta(seconds=1)))
    _log.warning("Signing in from %s is paused for %d seconds.", address_of(request), seconds)
    context = {"on": lock.on, "minutes": math.ceil(seconds / 60), "address": address_of(request)}
    page = render(request, "accounts/locked_out.html", context, status=429)
    page["Retry-After"] = str(seconds)
    page["Cache-Control"] = "no-store"
    return page
