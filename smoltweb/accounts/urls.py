from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path

from smoltweb.accounts.forms import SignInForm
from smoltweb.accounts.pages import account, joining, members, passwords, people

_members = [
    path("", members.members, name="members"),
    path("add/", members.add_member, name="member-add"),
    path("<int:pk>/role/", members.change_role, name="member-role"),
    path("<int:pk>/remove/", members.remove_member, name="member-remove"),
    path("invitations/new/", members.invite, name="invitation-new"),
    path("invitations/<int:pk>/revoke/", members.revoke_invitation, name="invitation-revoke"),
]

urlpatterns = [
    path(
        "login/", LoginView.as_view(form_class=SignInForm, template_name="accounts/login.html"), name="login"
    ),
    # Behind the login, a lapsed session would be sent back here by GET after signing in.
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("account/", account.account, name="account"),
    path("account/password/", account.change_password, name="password-change"),
    path("account/email/", account.change_email, name="email-change"),
    path("account/tokens/new/", account.new_token, name="token-new"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="token-revoke"),
    path("first-admin/<slug:secret>/", joining.become_first_admin, name="first-admin"),
    path("join/<slug:secret>/", joining.accept_invitation, name="invitation"),
    path("people/", people.people, name="people"),
    path("people/<int:pk>/", people.manage, name="person"),
    path("people/<int:pk>/reset-link/", people.make_reset_link, name="password-reset-link"),
    path("reset/", passwords.forgotten, name="password-forgotten"),
    path("reset/<slug:uidb64>/<slug:token>/", passwords.Reset.as_view(), name="password-reset"),
    path("p/<slug:slug>/setup/members/", include(_members)),
]
