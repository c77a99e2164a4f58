"""Password reset links: made by a server admin, or mailed to someone who asks."""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.db import connection, transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from smoltweb.accounts import mail
from smoltweb.accounts.models import SentMail

logger = logging.getLogger(__name__)

MINUTES_APART = 10
_SUBJECT = "Choose a new Smoltweb password"

_requests = ThreadPoolExecutor(1, thread_name_prefix="password resets")


def link_hours() -> int:
    return settings.PASSWORD_RESET_TIMEOUT // 3600


def link_path(user: User) -> str:
    # Django signs the link over the password, the address and the last sign-in, so it dies when any changes.
    parts = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return reverse("password-reset", args=parts)


def mail_link(user: User, link: str, *, by: User) -> None:
    body = (
        f"{by} has made a link at which you can choose a new password for {user}:\n\n{link}\n\n"
        f"It works once, within {link_hours()} hours.\n"
    )
    mail.send(user.email, _SUBJECT, body)


def ask(address: str) -> None:
    """Mail a link if an account has this address. In a thread, so that not even the delay says whether one does."""
    _requests.submit(_answer, address)


def wait_until_idle() -> None:
    _requests.submit(lambda: None).result()


def _answer(address: str) -> None:
    try:
        with suppress(mail.NotSent):
            _mail_links(address)
    except Exception:
        logger.exception("A request for a password reset failed")
    finally:
        connection.close()


def _mail_links(address: str) -> None:
    owners = User.objects.filter(email__iexact=address, is_active=True).order_by("pk")
    if not owners.exists():
        return
    with transaction.atomic():
        # Locked, so that requests to several processes at once are counted one after another.
        users = list(owners.select_for_update(no_key=True))
        if not users:
            return
        # The stored address, as the typed one may be another mailbox that matches only without its capitals.
        stored = users[0].email
        counted = mail.count(stored, SentMail.Purpose.RESET, apart=timedelta(minutes=MINUTES_APART))
    links = "".join(
        f"For the username {user}:\n{settings.PUBLIC_URL}{link_path(user)}\n\n"
        for user in users
        if user.email.lower() == stored.lower()
    )
    body = (
        f"Someone asked to choose a new Smoltweb password with this address.\n\n{links}"
        f"A link works once, within {link_hours()} hours. If you did not ask, do nothing: your password stays.\n"
    )
    mail.send(stored, _SUBJECT, body, counted=counted)
