"""Who may do what. Every view finds its program through `program_for`."""

from enum import StrEnum

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from fieldlog.models import Membership, Program
from fieldlog.vocabulary import Role

Visitor = AbstractBaseUser | AnonymousUser


class Right(StrEnum):
    VIEW = "view"
    ENTER = "enter"
    REVIEW = "review"
    ANALYSE = "analyse"
    SET_UP = "set_up"
    MANAGE_MEMBERS = "manage_members"


RIGHTS: dict[str, frozenset[Right]] = {
    Role.MANAGER: frozenset({Right.VIEW}),
    Role.CREW: frozenset({Right.VIEW, Right.ENTER}),
    Role.BIOLOGIST: frozenset(Right) - {Right.MANAGE_MEMBERS},
    Role.ADMIN: frozenset(Right),
}

_DEEDS = {
    Right.ENTER: "enter or correct field records",
    Right.REVIEW: "review field records",
    Right.ANALYSE: "run analyses",
    Right.SET_UP: "change sites, traps or seasons",
    Right.MANAGE_MEMBERS: "manage members",
}


def programs_of(user: Visitor) -> QuerySet[Program]:
    """The programs that a person can see. A server's admin sees them all."""
    if not isinstance(user, User):
        return Program.objects.none()
    return Program.objects.all() if user.is_superuser else Program.objects.filter(memberships__user=user)


def role_of(user: Visitor, program: Program) -> str | None:
    if not isinstance(user, User) or not user.is_active:
        return None
    if user.is_superuser:
        return Role.ADMIN
    return Membership.objects.filter(program=program, user=user).values_list("role", flat=True).first()


def require(user: Visitor, program: Program, right: Right) -> str:
    """Return the person's role. An outsider gets 404, so as not to learn that the program exists."""
    role = role_of(user, program)
    if role is None:
        raise Http404
    if right not in RIGHTS[role]:
        raise PermissionDenied(
            f"As {role} in {program} you cannot {_DEEDS[right]}. The program's admin can change your role."
        )
    return role


def program_for(request: HttpRequest, slug: str, right: Right = Right.VIEW) -> Program:
    """Find a page's program, and leave it on the request for `page_context`."""
    program = Program.objects.filter(slug=slug).first()
    if program is None:
        raise Http404
    role = require(request.user, program, Right.VIEW)
    request.__dict__["program_context"] = {
        "program": program,
        "role": role,
        "may": {name.value: name in RIGHTS[role] for name in Right},
    }
    if right not in RIGHTS[role]:
        require(request.user, program, right)
    return program


def page_context(request: HttpRequest) -> dict[str, object]:
    """Give every template `program`, `role` and `may`, as in `{% if may.enter %}`."""
    return getattr(request, "program_context", {})


def person(request: HttpRequest) -> User:
    """The signed-in user of a page that is behind the login."""
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user


def server_admin(request: HttpRequest, deed: str) -> User:
    """The signed-in user of a page that is for the server's admin alone."""
    user = person(request)
    if not user.is_superuser:
        raise PermissionDenied(f"Only the server's admin can {deed}.")
    return user
