"""Switch accounts off and on, and make server admins. The server always keeps one who can sign in."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fieldlog.models import Program
from fieldlog.problems import Problem, Refused
from fieldlog.vocabulary import Role
from smoltweb.accounts.models import Invitation


def server_admins() -> QuerySet[User]:
    return User.objects.filter(is_superuser=True, is_active=True)


@contextmanager
def _managing(admin: User) -> Iterator[None]:
    with transaction.atomic():
        # Two admins who remove each other take turns here, and the second is an admin no more.
        if admin not in list(server_admins().select_for_update(no_key=True).order_by("pk")):
            raise PermissionDenied("Only a server admin can change an account.")
        yield


def _keep_an_admin_besides(user: User) -> None:
    if not server_admins().exclude(pk=user.pk).exists():
        message = f"{user} is the only server admin. Make someone else a server admin first."
        raise Refused([Problem("account", message)])


def switch_off(user: User, *, by: User) -> None:
    with _managing(by):
        _keep_an_admin_besides(user)
        User.objects.filter(pk=user.pk).update(is_active=False)
        # Ended for good, or switching the account on again would also let a lost phone back in.
        user.tokens.all().delete()
        Invitation.objects.filter(invited_by=user).delete()
        sessions = Session.objects.filter(expire_date__gt=timezone.now())
        theirs = [one.pk for one in sessions if one.get_decoded().get(SESSION_KEY) == str(user.pk)]
        Session.objects.filter(pk__in=theirs).delete()


def switch_on(user: User, *, by: User) -> None:
    with _managing(by):
        User.objects.filter(pk=user.pk).update(is_active=True)


def make_admin(user: User, *, by: User) -> None:
    with _managing(by):
        if not User.objects.filter(pk=user.pk, is_active=True).update(is_superuser=True):
            raise Refused([Problem("account", f"{user} is switched off. Switch the account on first.")])


def unmake_admin(user: User, *, by: User) -> None:
    with _managing(by):
        _keep_an_admin_besides(user)
        User.objects.filter(pk=user.pk).update(is_superuser=False)
        # Otherwise they could come back into a program through a link of their own making.
        still_theirs = user.memberships.filter(role=Role.ADMIN).values("program")
        Invitation.objects.filter(invited_by=user).exclude(program__in=still_theirs).delete()


def programs_run_only_by(user: User) -> QuerySet[Program]:
    others = User.objects.filter(is_active=True).exclude(pk=user.pk)
    shared = Program.objects.filter(memberships__role=Role.ADMIN, memberships__user__in=others)
    theirs = Program.objects.filter(memberships__role=Role.ADMIN, memberships__user=user)
    return theirs.exclude(pk__in=shared).order_by("name")
