import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator

from tests.conftest import PASSWORD

NEW = {"new_password1": "alder gravel riffle", "new_password2": "alder gravel riffle"}


@pytest.fixture
def reset_link(client, server_admin, crew):
    client.force_login(server_admin)
    page = client.post(f"/people/{crew.pk}/reset-link/").text
    client.logout()
    return re.search(r"/reset/[\w/-]+", page)[0]


def test_signing_in_leads_to_the_page_that_was_asked_for(client, crew):
    assert client.get("/account/").url == "/login/?next=/account/"
    answer = client.post("/login/", {"username": "crew", "password": PASSWORD, "next": "/account/"})
    assert answer.url == "/account/"
    assert get_user(client) == crew


def test_a_wrong_password_is_refused_and_the_username_kept(client, crew):
    page = client.post("/login/", {"username": "crew", "password": "wrong"}).text
    assert "do not match" in page
    assert 'value="crew"' in page
    assert get_user(client).is_anonymous


def test_only_a_post_signs_out(client, crew):
    client.force_login(crew)
    assert client.get("/logout/").status_code == 405
    assert get_user(client) == crew
    client.post("/logout/")
    assert get_user(client).is_anonymous


def test_the_account_page_lists_my_programs_and_saves_my_name(client, crew, outsider):
    client.force_login(crew)
    page = client.post("/account/", {"first_name": "<b>Night", "last_name": "Crew"}, follow=True).text
    assert User.objects.get(pk=crew.pk).get_full_name() == "<b>Night Crew"
    assert "Test River" in page
    assert "Other River" not in page
    assert "<b>Night" not in page


@pytest.mark.parametrize(("old", "changed"), [(PASSWORD, True), ("wrong", False)])
def test_changing_a_password_needs_the_old_one_and_keeps_me_signed_in(client, crew, old, changed):
    client.force_login(crew)
    client.post("/account/password/", NEW | {"old_password": old})
    assert get_user(client).check_password(NEW["new_password1"]) is changed


def test_a_reset_link_sets_the_password_once(client, crew, reset_link):
    client.post(client.get(reset_link).url, NEW)
    assert get_user(client) == crew
    assert get_user(client).check_password(NEW["new_password1"])
    client.logout()
    assert "no longer works" in client.get(reset_link).text


def test_a_reset_link_expires(client, reset_link, monkeypatch):
    monkeypatch.setattr(PasswordResetTokenGenerator, "_now", lambda _: datetime.now() + timedelta(hours=73))
    assert "no longer works" in client.get(reset_link).text


def test_a_programs_admin_cannot_list_accounts_or_reset_passwords(client, program_admin, crew):
    client.force_login(program_admin)
    assert client.get("/people/").status_code == 403
    assert client.post(f"/people/{crew.pk}/reset-link/").status_code == 403
