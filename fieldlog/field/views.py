"""The field app's routes. None redirects to the login: a phone must be able to tell what happened."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import require_POST, require_safe
from pydantic_core import to_json

from fieldlog.field import shell
from fieldlog.field.person import note_person
from fieldlog.field.state import identity, state_for
from fieldlog.field.sync import receive

_MOST_RECORDS = 500


@login_not_required
@require_safe
@cache_control(no_cache=True)
def page(request: HttpRequest) -> HttpResponse:
    return HttpResponse(shell.page())


@login_not_required
@require_safe
@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    return HttpResponse(shell.service_worker(), content_type="text/javascript; charset=utf-8")


@login_not_required
@require_safe
def manifest(request: HttpRequest) -> HttpResponse:
    return JsonResponse(shell.manifest(), content_type="application/manifest+json")


def _answer(status: int = 200, **content: Any) -> JsonResponse:
    # The first key tells this server's answer from that of a captive portal or a proxy.
    return JsonResponse({"smoltweb": 1, **content}, status=status)


def _signed_in(view: Callable[[HttpRequest, User], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    @login_not_required
    @never_cache
    @wraps(view)
    def checked(request: HttpRequest) -> HttpResponse:
        if not isinstance(request.user, User):
            return _answer(401, error="signed_out", message="Sign in to send what is waiting.")
        return view(request, request.user)

    return checked


@require_safe
@_signed_in
def session(request: HttpRequest, user: User) -> JsonResponse:
    """Asked before each send, since a new login changes the CSRF token and may change the person."""
    note_person(request, user)
    return _answer(user=identity(user), csrf_token=get_token(request))


@require_safe
@_signed_in
def state(request: HttpRequest, user: User) -> HttpResponse:
    # As `_answer`, by a writer three times as quick: a busy program's state is 300 KB.
    return HttpResponse(to_json({"smoltweb": 1, "state": state_for(user)}), content_type="application/json")


@require_POST
@_signed_in
def sync(request: HttpRequest, user: User) -> JsonResponse:
    try:
        sent = json.loads(request.body)
    except (ValueError, RecursionError):
        sent = None
    if not isinstance(sent, dict) or not isinstance(sent.get("records"), list):
        return _answer(
            400, error="unreadable", message="Send a JSON object with an owner and a list of records."
        )
    if len(sent["records"]) > _MOST_RECORDS:
        return _answer(400, error="too_many", message=f"Send at most {_MOST_RECORDS} records at a time.")
    if sent.get("owner") != identity(user):
        return _answer(403, error="not_yours", message=f"This queue is not that of {user}, who is signed in.")
    return _answer(answers=receive(user, sent["records"]), state=state_for(user))
