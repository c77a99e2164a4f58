from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.models import User
from django.http import QueryDict

from fieldlog.vocabulary import Role

_PASSWORD_HELP = "At least 8 characters. A few unrelated words work well."


def _email_field(help_text: str = "", *, required: bool = False) -> forms.EmailField:
    return forms.EmailField(label="Email address", max_length=254, required=required, help_text=help_text)


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = auth_forms.AuthenticationForm.error_messages | {
        "invalid_login": "That username and password do not match. Capital letters count in both."
    }


class NewAccountForm(auth_forms.UserCreationForm):
    email = _email_field("Optional. For a reset link, should you ever be unable to sign in.")

    class Meta:
        model = User
        fields = ["username", "email"]
        field_classes = {"username": auth_forms.UsernameField}
        help_texts = {"username": "Shown beside what you enter. No spaces."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _PASSWORD_HELP
        self.fields["password2"].label = "Password again"
        self.fields["password2"].help_text = ""


class NewPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _PASSWORD_HELP
        self.fields["new_password2"].label = "New password again"
        self.fields["new_password2"].help_text = ""


class ChangePasswordForm(NewPasswordForm, auth_forms.PasswordChangeForm):
    pass


class ForgottenPasswordForm(forms.Form):
    email = _email_field(required=True)


class EmailForm(forms.Form):
    email = _email_field("Leave it empty to have none.")
    # Whoever sets the address can reset the password, so a phone left signed in must not be enough.
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, user: User, posted: QueryDict | None) -> None:
        super().__init__(posted, initial={"email": user.email})
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password. Capital letters count.")


class NameForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["first_name", "last_name"]


class TokenForm(forms.Form):
    name = forms.CharField(label="Token name", max_length=100, help_text="What will use it.")
    read_only = forms.BooleanField(label="Read-only", required=False, initial=True)


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices, initial=Role.CREW)


class InvitationForm(RoleForm):
    invitee = forms.CharField(
        label="Who is it for?", max_length=100, help_text="Only to tell your invitations apart."
    )
    email = _email_field("Optional. The link is mailed there too.")
    field_order = ["invitee", "role", "email"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.SENDS_MAIL:
            del self.fields["email"]


class AddMemberForm(RoleForm):
    username = auth_forms.UsernameField(max_length=150, help_text="The one they sign in with.")
    field_order = ["username", "role"]

    def clean_username(self) -> User:
        typed = self.cleaned_data["username"]
        active = User.objects.filter(is_active=True)
        user = active.filter(username=typed).first() or active.filter(username__iexact=typed).first()
        if user is None:
            raise forms.ValidationError(
                f"Nobody here is called “{typed}”. Check the spelling, or invite them."
            )
        return user
