"""Tokens and one-time links. Only a secret's digest is stored, so a copy of the store opens nothing."""

import hashlib
import secrets

from django.conf import settings
from django.db import models

from fieldlog.models import Program
from fieldlog.vocabulary import Role


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest_of(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class FirstAdminLink(models.Model):
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return "First admin link"


class Invitation(models.Model):
    """An offer of a role. Accepting or revoking it deletes it."""

    program = models.ForeignKey(Program, models.CASCADE, related_name="invitations")
    invitee = models.CharField(max_length=100)
    email = models.EmailField(blank=True, default="")
    role = models.CharField(max_length=20, choices=Role)
    digest = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.invitee} ({self.role})"


class SentMail(models.Model):
    """A message of the last day, kept only to be counted."""

    class Purpose(models.TextChoices):
        INVITATION = "invitation"
        RESET = "reset"

    mailbox = models.CharField(max_length=64)  # the address's digest
    purpose = models.CharField(max_length=20, choices=Purpose)
    sent_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.purpose} mail"
