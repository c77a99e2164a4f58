"""The one-time link that makes a new server's first admin, so that there is no default password."""

from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse

from smoltweb.accounts.models import FirstAdminLink, digest_of, new_secret


def _admin_exists() -> bool:
    return User.objects.filter(is_superuser=True).exists()


@transaction.atomic
def issue_link_path() -> str | None:
    """The path of a new link, which replaces any earlier one; or None if the server has an admin."""
    FirstAdminLink.objects.all().delete()
    if _admin_exists():
        return None
    secret = new_secret()
    FirstAdminLink.objects.create(digest=digest_of(secret))
    return reverse("first-admin", args=[secret])


def announcement(address: str) -> str | None:
    """What a starting server prints while it has no admin."""
    path = issue_link_path()
    return path and f"\nTo create the first admin, open this link. It works once:\n  {address}{path}"


def is_open(secret: str) -> bool:
    return FirstAdminLink.objects.filter(digest=digest_of(secret)).exists() and not _admin_exists()


@transaction.atomic
def claim(secret: str, user: User) -> bool:
    """Store the new user as the server's admin, unless someone else got there first."""
    # A second claim waits here, and then finds the links gone.
    list(FirstAdminLink.objects.select_for_update().order_by("pk"))
    if not is_open(secret):
        return False
    FirstAdminLink.objects.all().delete()
    user.is_superuser = True
    user.save()
    return True
