"""The one-time links at which a person gets an account or a role."""

from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.db import IntegrityError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from smoltweb.accounts import first_admin, membership
from smoltweb.accounts.forms import NewAccountForm
from smoltweb.accounts.models import digest_of

_ADMIN_LINK_IS_DEAD = (
    "It works once, until the server has an admin. If it has none, restart it for a new link."
)
_INVITATION_IS_DEAD = "It has been used, revoked or has expired. Ask the program's admin for a new one."


def _dead_link(request: HttpRequest, why: str) -> HttpResponse:
    return render(request, "accounts/dead_link.html", {"why": why}, status=404)


def _sign_up(request: HttpRequest, form: NewAccountForm, store: Callable[[User], bool]) -> bool:
    """Whether the account was made and signed in. If not, and the form has no errors, the link is dead."""
    if not form.is_valid():
        return False
    user = form.save(commit=False)
    try:
        if not store(user):
            return False
    except IntegrityError:
        form.add_error("username", "Someone has just taken that username.")
        return False
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return True


@login_not_required
@never_cache
@sensitive_post_parameters()
def become_first_admin(request: HttpRequest, secret: str) -> HttpResponse:
    if not first_admin.is_open(secret):
        return _dead_link(request, _ADMIN_LINK_IS_DEAD)
    form = NewAccountForm(request.POST if request.method == "POST" else None)
    if _sign_up(request, form, lambda user: first_admin.claim(secret, user)):
        messages.success(request, "You are this server's admin.")
        return redirect("home")
    if form.is_valid():
        return _dead_link(request, _ADMIN_LINK_IS_DEAD)
    return render(request, "accounts/first_admin.html", {"form": form})


@login_not_required
@never_cache
@sensitive_post_parameters()
def accept_invitation(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = membership.open_invitations().filter(digest=digest_of(secret)).first()
    if invitation is None:
        return _dead_link(request, _INVITATION_IS_DEAD)
    program, user = invitation.program, request.user
    context: dict[str, object] = {"invitation": invitation}
    if isinstance(user, User):
        # An admin who tries their own link must not use it up.
        context["member"] = program.memberships.filter(user=user).first()
        if request.method != "POST" or context["member"]:
            return render(request, "accounts/invitation.html", context)
        joined = membership.accept(invitation, user)
    else:
        posted = request.POST if request.method == "POST" else None
        form = NewAccountForm(posted, initial={"email": invitation.email})
        joined = _sign_up(request, form, lambda new: membership.accept(invitation, new))
        if not form.is_valid():
            return render(request, "accounts/invitation.html", context | {"form": form})
    if not joined:
        return _dead_link(request, _INVITATION_IS_DEAD)
    messages.success(request, f"You have joined {program} as {invitation.role}.")
    return redirect(program)
