"""A program's members and open invitations."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fieldlog.access import Right, person, program_for, role_of
from fieldlog.models import Program
from fieldlog.problems import Refused
from fieldlog.vocabulary import Role
from smoltweb.accounts import mail, membership
from smoltweb.accounts.forms import AddMemberForm, InvitationForm, RoleForm

_ADD_IDS = "add_%s"  # two forms on the page have a role


def _page(request: HttpRequest, program: Program, **shown: object) -> HttpResponse:
    context = {
        "members": program.memberships.select_related("user").order_by("user__username"),
        "invitations": membership.open_invitations().filter(program=program),
        "invitation_days": membership.INVITATION_LASTS.days,
        "roles": Role.choices,
        "add_form": AddMemberForm(auto_id=_ADD_IDS),
        "invitation_form": InvitationForm(),
    }
    return render(request, "accounts/members.html", context | shown)


def members(request: HttpRequest, slug: str) -> HttpResponse:
    return _page(request, program_for(request, slug))


def add_member(request: HttpRequest, slug: str) -> HttpResponse:
    program = program_for(request, slug, Right.MANAGE_MEMBERS)
    if request.method != "POST":
        return redirect("members", slug)
    form = AddMemberForm(request.POST, auto_id=_ADD_IDS)
    if form.is_valid():
        user, role = form.cleaned_data["username"], form.cleaned_data["role"]
        try:
            membership.add(program, user, role, by=person(request))
        except Refused as refusal:
            form.add_error("username", str(refusal))
        else:
            messages.success(request, f"{user} has joined as {role}.")
            return redirect("members", slug)
    return _page(request, program, add_form=form)


@require_POST
def change_role(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    program = program_for(request, slug, Right.MANAGE_MEMBERS)
    form = RoleForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Choose a role from the list.")
        return redirect("members", slug)
    try:
        member = membership.change_role(program, pk, form.cleaned_data["role"], by=person(request))
        messages.success(request, f"The role of {member.user} is now {member.role}.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("members", slug)


def remove_member(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    program = program_for(request, slug, Right.MANAGE_MEMBERS)
    member = get_object_or_404(program.memberships, pk=pk)
    if request.method != "POST":
        return render(request, "accounts/remove_member.html", {"member": member})
    try:
        membership.remove(program, pk, by=person(request))
        messages.success(request, f"{member.user} is no longer a member of {program}.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("members", slug) if role_of(request.user, program) else redirect("home")


@never_cache
def invite(request: HttpRequest, slug: str) -> HttpResponse:
    program = program_for(request, slug, Right.MANAGE_MEMBERS)
    if request.method != "POST":
        return redirect("members", slug)
    form = InvitationForm(request.POST)
    if not form.is_valid():
        return _page(request, program, invitation_form=form)
    invited, admin = form.cleaned_data, person(request)
    link = mail.link_to(request, membership.invite(program, **invited, by=admin))
    address, not_sent = invited.get("email"), None
    if address:
        try:
            membership.mail_invitation(program, invited["role"], address, link, by=admin)
        except mail.NotSent as why:
            not_sent = why
    return _page(request, program, link=link, invited=invited, mailed_to=address, not_sent=not_sent)


@require_POST
def revoke_invitation(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    program = program_for(request, slug, Right.MANAGE_MEMBERS)
    invitation = get_object_or_404(program.invitations, pk=pk)
    invitation.delete()
    messages.success(request, f"The invitation for {invitation.invitee} is revoked.")
    return redirect("members", slug)
