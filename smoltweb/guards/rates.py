"""Limit the rate of the API for each user, and for each address of what needs no login."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from smoltweb.guards import counting
from smoltweb.guards.addresses import address_of
from smoltweb.guards.refusals import is_for_api, refusal

# Not the sign-in page or the field app's files: a script gone wrong must not take those from its camp.
_OPEN_ROUTES = ("api-schema", "api-docs", "public", "password-forgotten")


def _advice(who_may: str, limit: int, wait: int) -> str:
    return f"{who_may} {limit:,} a minute. Try again in {wait} second{'' if wait == 1 else 's'}."


class UserRate(BaseThrottle):
    """All of a user's tokens and sessions count together."""

    def allow_request(self, request: Request, view: Any) -> bool:
        limit = settings.API_RATE
        if request.user.is_authenticated and (
            wait := counting.tally.wait_for(f"user:{request.user.pk}", limit)
        ):
            error: Any = Throttled(detail=f"Too many requests. {_advice('Each user may make', limit, wait)}")
            error.wait = wait  # not as an argument, which would add a sentence
            raise error
        return True


class AddressRate:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        # Counted afterwards, so that good tokens still work from an address that also sends bad ones.
        if response.status_code == 401 and is_for_api(request):
            return _count(request, "no-token", "Too many requests with no valid token") or response
        return response

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        if request.resolver_match and request.resolver_match.url_name in _OPEN_ROUTES:
            return _count(request, "open", "Too many requests")
        return None


def _count(request: HttpRequest, kind: str, title: str) -> HttpResponse | None:
    limit = settings.ANONYMOUS_RATE
    if wait := counting.tally.wait_for(f"{kind}:{address_of(request)}", limit):
        advice = _advice("One address may make", limit, wait)
        return refusal(request, 429, "throttled", title, advice, retry_after=wait)
    return None
