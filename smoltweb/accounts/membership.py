"""Who belongs to a program. Each change holds the program's lock, so that it always keeps an admin."""

from contextlib import AbstractContextManager
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from fieldlog.access import Right
from fieldlog.models import Membership, Program
from fieldlog.problems import Problem, Refused
from fieldlog.vocabulary import Role
from fieldlog.writes.author import Author, locked
from smoltweb.accounts import mail
from smoltweb.accounts.models import Invitation, SentMail, digest_of, new_secret

INVITATION_LASTS = timedelta(days=14)


def _managing(program: Program, admin: User) -> AbstractContextManager[None]:
    return locked(program, Author(admin, "web"), Right.MANAGE_MEMBERS)


def add(program: Program, user: User, role: str, *, by: User) -> None:
    with _managing(program, by):
        member, added = Membership.objects.get_or_create(program=program, user=user, defaults={"role": role})
        if not added:
            raise Refused([Problem("username", f"{user} is already a member, as {member.role}.")])


def change_role(program: Program, member_id: int, role: str, *, by: User) -> Membership:
    with _managing(program, by):
        member = get_object_or_404(program.memberships, pk=member_id)
        if role != Role.ADMIN:
            _step_down(member)
        member.role = role
        member.save()
        return member


def remove(program: Program, member_id: int, *, by: User) -> None:
    with _managing(program, by):
        member = get_object_or_404(program.memberships, pk=member_id)
        _step_down(member)
        member.delete()


def _step_down(member: Membership) -> None:
    if member.role != Role.ADMIN:
        return
    admins = member.program.memberships.filter(role=Role.ADMIN, user__is_active=True)
    if not admins.exclude(pk=member.pk).exists():
        message = f"{member.user} is the program's only admin. Make someone else an admin first."
        raise Refused([Problem("role", message)])
    # Otherwise they could come back through a link of their own making.
    member.program.invitations.filter(invited_by=member.user).delete()


def invite(program: Program, invitee: str, role: str, email: str = "", *, by: User) -> str:
    """Return the path of a new invitation. It cannot be read again."""
    secret = new_secret()
    with _managing(program, by):
        program.invitations.create(
            invitee=invitee,
            email=email,
            role=role,
            digest=digest_of(secret),
            invited_by=by,
            expires_at=timezone.now() + INVITATION_LASTS,
        )
    return reverse("invitation", args=[secret])


def mail_invitation(program: Program, role: str, email: str, link: str, *, by: User) -> None:
    with _managing(program, by):
        counted = mail.count(email, SentMail.Purpose.INVITATION)
    body = (
        f"{by} has invited you to join {program} on Smoltweb, as {role}. To accept, open:\n\n{link}\n\n"
        f"The link works once, within {INVITATION_LASTS.days} days. If you did not expect it, do nothing.\n"
    )
    mail.send(email, f"Join {program} on Smoltweb", body, counted=counted)


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now(), invited_by__is_active=True)


@transaction.atomic
def accept(invitation: Invitation, user: User) -> bool:
    """Make a member of the user, who may be new, unless the invitation has just been used or revoked."""
    deleted, _ = Invitation.objects.filter(pk=invitation.pk).delete()
    if not deleted:
        return False
    if user.pk is None:
        user.save()
    Membership.objects.get_or_create(
        program=invitation.program, user=user, defaults={"role": invitation.role}
    )
    return True
