"""A server admin switches accounts off and on, and makes other server admins."""

import pytest
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.test import Client

from fieldlog.models import Program
from smoltweb.accounts import membership, resetting, tokens
from tests.conftest import PASSWORD


@pytest.fixture
def change(client, server_admin):
    client.force_login(server_admin)
    return lambda user, what: client.post(f"/people/{user.pk}/", {"change": what}, follow=True)


def signed_in(user):
    device = Client()
    device.post("/login/", {"username": user.username, "password": PASSWORD})
    return device


def is_in(device):
    return device.get("/account/").status_code == 200


def test_switching_off_ends_every_way_in_and_keeps_the_records(change, crew, manager, enter_check, trap):
    check = enter_check(date="2024-05-01", coho=12)
    phone, colleague = signed_in(crew), signed_in(manager)
    script = Client(headers={"Authorization": f"Bearer {tokens.issue(crew, 'script')}"})
    link = resetting.link_path(User.objects.get(pk=crew.pk))
    assert (is_in(phone), script.get("/api/v1/sets/").status_code) == (True, 200)

    assert "crew is switched off" in change(crew, "switch-off").text
    assert (is_in(phone), is_in(signed_in(crew)), is_in(colleague)) == (False, False, True)
    assert script.get("/api/v1/sets/").status_code == 401
    assert "no longer works" in Client().get(link).text
    assert colleague.get(f"/api/v1/sets/{check.pk}/").status_code == 200


def test_switching_on_gives_back_the_password_and_roles_but_not_a_lost_phone(change, program, program_admin):
    phone = signed_in(program_admin)
    script = Client(headers={"Authorization": f"Bearer {tokens.issue(program_admin, 'script')}"})
    invitation = membership.invite(program, "Themselves", "admin", by=program_admin)
    change(program_admin, "switch-off")
    change(program_admin, "switch-on")
    assert signed_in(program_admin).get("/p/test-river/setup/members/").context["role"] == "admin"
    assert (is_in(phone), script.get("/api/v1/sets/").status_code) == (False, 401)
    assert Client().get(invitation).status_code == 404


def test_a_server_admin_is_made_and_unmade(change, crew):
    device = signed_in(crew)
    change(crew, "make-admin")
    assert device.get("/people/").status_code == 200
    other = Program.objects.create(slug="other", name="Other")
    invitation = membership.invite(other, "Themselves", "admin", by=get_user(device))
    change(crew, "unmake-admin")
    assert device.get("/people/").status_code == 403
    assert device.get(invitation).status_code == 404


@pytest.mark.parametrize("what", ["switch-off", "unmake-admin"])
def test_the_last_server_admin_who_can_sign_in_stays(change, server_admin, crew, what):
    User.objects.create_superuser("gone", is_active=False)
    assert "is the only server admin" in change(server_admin, what).text
    change(crew, "make-admin")
    assert change(server_admin, what).status_code == 200
    assert User.objects.get(is_superuser=True, is_active=True) == crew


def test_an_account_that_is_off_cannot_be_made_an_admin(change, crew):
    change(crew, "switch-off")
    assert "Switch the account on first" in change(crew, "make-admin").text
    assert "Choose a change" in change(crew, "delete").text
    assert not User.objects.get(pk=crew.pk).is_superuser


def test_the_page_warns_before_a_program_loses_its_only_admin(client, change, program_admin, outsider):
    page = f"/people/{program_admin.pk}/"
    assert "only admin of Test River." in client.get(page).text
    outsider.memberships.create(program=program_admin.memberships.get().program, role="admin")
    assert "only admin of" not in client.get(page).text


def test_a_programs_admin_cannot_change_an_account(client, server_admin, program_admin):
    client.force_login(program_admin)
    assert client.post(f"/people/{program_admin.pk}/", {"change": "make-admin"}).status_code == 403
    assert User.objects.get(is_superuser=True) == server_admin


def test_only_a_server_admins_account_page_leads_to_accounts_and_jobs(server_admin, program_admin):
    for link in ('href="/people/"', 'href="/server/jobs/"'):
        assert link in signed_in(server_admin).get("/account/").text
        assert link not in signed_in(program_admin).get("/account/").text
