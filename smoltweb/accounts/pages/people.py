"""The server admin's list of accounts, and what they can do to each."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fieldlog.access import server_admin
from fieldlog.problems import Refused
from smoltweb.accounts import mail, resetting, standing

_CHANGES = {
    "switch-off": (standing.switch_off, "{} is switched off."),
    "switch-on": (standing.switch_on, "{} can sign in again."),
    "make-admin": (standing.make_admin, "{} is now a server admin."),
    "unmake-admin": (standing.unmake_admin, "{} is no longer a server admin."),
}
_DEED = "see everyone's accounts"


def people(request: HttpRequest) -> HttpResponse:
    server_admin(request, _DEED)
    everyone = User.objects.order_by("-is_active", "username").prefetch_related("memberships__program")
    return render(request, "accounts/people.html", {"people": everyone})


def _page(request: HttpRequest, user: User, **shown: object) -> HttpResponse:
    context = {
        "one": user,
        "only_admin": list(standing.server_admins()) == [user],
        "run_alone": standing.programs_run_only_by(user),
        "will_mail": settings.SENDS_MAIL and user.email,
        "link_hours": resetting.link_hours(),
    }
    return render(request, "accounts/person.html", context | shown)


def manage(request: HttpRequest, pk: int) -> HttpResponse:
    admin = server_admin(request, _DEED)
    user = get_object_or_404(User, pk=pk)
    if request.method != "POST":
        return _page(request, user)
    if request.POST.get("change") not in _CHANGES:
        messages.error(request, "Choose a change with one of the buttons.")
        return redirect("person", pk)
    change, done = _CHANGES[request.POST["change"]]
    try:
        change(user, by=admin)
        messages.success(request, done.format(user))
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("person", pk) if standing.server_admins().contains(admin) else redirect("home")


@require_POST
@never_cache
def make_reset_link(request: HttpRequest, pk: int) -> HttpResponse:
    admin = server_admin(request, _DEED)
    user = get_object_or_404(User, pk=pk, is_active=True)
    link = mail.link_to(request, resetting.link_path(user))
    address, not_sent = user.email if settings.SENDS_MAIL else "", None
    if address:
        try:
            resetting.mail_link(user, link, by=admin)
        except mail.NotSent as why:
            not_sent = why
    return _page(request, user, link=link, mailed_to=address, not_sent=not_sent)
