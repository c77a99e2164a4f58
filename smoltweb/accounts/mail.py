"""Send plain-text mail, and keep count so that nobody can fill another's mailbox."""

import logging
import smtplib
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.http import HttpRequest
from django.utils import timezone

from smoltweb.accounts.models import SentMail, digest_of

logger = logging.getLogger(__name__)

MOST_A_DAY = 5  # to one mailbox, for one purpose


class NotSent(Exception):
    """Says why, as the end of a sentence."""


def link_to(request: HttpRequest, path: str) -> str:
    # Mail is never on without PUBLIC_URL, so a Host header reaches only the page of whoever sent it.
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def count(address: str, purpose: SentMail.Purpose, *, apart: timedelta | None = None) -> SentMail:
    """Note a message that is about to go, or raise NotSent if the mailbox has had enough."""
    now = timezone.now()
    SentMail.objects.filter(sent_at__lt=now - timedelta(days=1)).delete()
    name, _, domain = address.lower().rpartition("@")
    # Most mail servers deliver name+anything to name.
    mailbox = digest_of(f"{name.partition('+')[0]}@{domain}")
    earlier = SentMail.objects.filter(mailbox=mailbox, purpose=purpose)
    if earlier.count() >= MOST_A_DAY:
        raise NotSent(f"that address has had {MOST_A_DAY} such messages in a day")
    if apart and earlier.filter(sent_at__gt=now - apart).exists():
        raise NotSent("that address has just had such a message")
    return SentMail.objects.create(mailbox=mailbox, purpose=purpose, sent_at=now)


def send(address: str, subject: str, body: str, *, counted: SentMail | None = None) -> None:
    """Hand a message to the mail server, or raise NotSent. One that fails no longer counts."""
    try:
        send_mail(" ".join(subject.split()), body, None, [address])
    except (OSError, ValueError) as error:
        logger.error("Mail to %s was not sent: %r", address, error)
        if counted:
            counted.delete()
        raise NotSent(_why(error)) from error


def _why(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused | ValueError):
        return "the mail server refused the address"
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return "the mail server refused Smoltweb's password"
    if isinstance(error, smtplib.SMTPResponseException):
        return "the mail server refused the message"
    return "the mail server could not be reached"
