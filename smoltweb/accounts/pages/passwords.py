"""The way back in for someone who has forgotten their password."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.models import User
from django.contrib.auth.views import PasswordResetConfirmView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache

from smoltweb.accounts import mail, resetting
from smoltweb.accounts.forms import ForgottenPasswordForm, NewPasswordForm
from smoltweb.guards import lockout


@login_not_required
@never_cache
def forgotten(request: HttpRequest) -> HttpResponse:
    context: dict[str, object] = {}
    if settings.SENDS_MAIL:
        form = ForgottenPasswordForm(request.POST if request.method == "POST" else None)
        context = {"form": form, "minutes_apart": resetting.MINUTES_APART, "most_a_day": mail.MOST_A_DAY}
        if form.is_valid():
            resetting.ask(form.cleaned_data["email"])
            context["asked_for"] = form.cleaned_data["email"]
    return render(request, "accounts/forgotten_password.html", context)


class Reset(PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "accounts/reset_password.html"
    post_reset_login = True
    post_reset_login_backend = "django.contrib.auth.backends.ModelBackend"
    success_url = reverse_lazy("home")

    def get_user(self, uidb64: str) -> User | None:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: SetPasswordForm) -> HttpResponse:
        lockout.lift(name=form.user.get_username())
        return super().form_valid(form)
