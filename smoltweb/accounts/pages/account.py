"""A person's own page: name, password, programs and tokens."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from fieldlog.access import person
from smoltweb.accounts import tokens
from smoltweb.accounts.forms import ChangePasswordForm, EmailForm, NameForm, TokenForm


def _page(request: HttpRequest, **shown: object) -> HttpResponse:
    user = person(request)
    context = {
        "name_form": NameForm(instance=user),
        "token_form": TokenForm(),
        "memberships": user.memberships.select_related("program").order_by("program__name"),
        "tokens": user.tokens.all(),
        "sends_mail": settings.SENDS_MAIL,
    }
    return render(request, "accounts/account.html", context | shown)


def account(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request)
    form = NameForm(request.POST)
    if not form.is_valid():
        return _page(request, name_form=form)
    User.objects.filter(pk=person(request).pk).update(**form.cleaned_data)
    messages.success(request, "Your name is saved.")
    return redirect("account")


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    form = ChangePasswordForm(person(request), request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/change_password.html", {"form": form})
    update_session_auth_hash(request, form.save())
    messages.success(request, "Your password is changed. Your other devices will ask for it.")
    return redirect("account")


@sensitive_post_parameters()
def change_email(request: HttpRequest) -> HttpResponse:
    user = person(request)
    form = EmailForm(user, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/change_email.html", {"form": form})
    address = form.cleaned_data["email"]
    User.objects.filter(pk=user.pk).update(email=address)
    messages.success(
        request, f"Your email address is now {address}." if address else "You now have no email address."
    )
    return redirect("account")


@never_cache
def new_token(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return redirect("account")
    form = TokenForm(request.POST)
    if not form.is_valid():
        return _page(request, token_form=form)
    # Shown in this answer and not after a redirect, which would mean storing it in the session.
    return _page(request, new_token=tokens.issue(person(request), **form.cleaned_data))


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(person(request).tokens, pk=pk)
    token.delete()
    messages.success(request, f"The token “{token}” is revoked.")
    return redirect("account")
