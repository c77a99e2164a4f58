"""With a limit of 3 for a name at an address, and so of 30 for either alone."""

from datetime import timedelta
from io import StringIO

import pytest
from axes.models import AccessAttempt
from axes.utils import reset
from django.contrib.auth import BACKEND_SESSION_KEY
from django.core.management import call_command
from django.db.models import F
from django.test import Client

from smoltweb.accounts import tokens
from smoltweb.management.console import Stop
from tests.conftest import PASSWORD

CAMP, TOWN = "192.0.2.1", "198.51.100.1"
IN, WRONG, LOCKED = 302, 200, 429


@pytest.fixture(autouse=True)
def _three_tries(settings, crew):
    settings.AXES_FAILURE_LIMIT = 3


@pytest.fixture
def attempt(client):
    def attempt(name, address=CAMP, password=PASSWORD, **headers):
        client.cookies.clear()
        return client.post(
            "/login/", {"username": name, "password": password}, REMOTE_ADDR=address, **headers
        )

    return attempt


@pytest.fixture
def mistype(attempt):
    return lambda name, address=CAMP, times=1, **headers: [
        attempt(name, address, "a wrong one", **headers).status_code for _ in range(times)
    ]


def wait(minutes):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))


def test_a_lock_bars_the_right_password_and_ends_when_its_page_says_however_often_it_is_tried(
    attempt, mistype
):
    assert mistype("crew", times=3) == [WRONG, WRONG, LOCKED]
    assert "Try again in 15&nbsp;minutes" in attempt("crew").text
    wait(11)
    mistype("crew")
    page = attempt("crew")
    assert page.status_code == LOCKED
    assert "Try again in 4&nbsp;minutes" in page.text
    assert 180 < int(page["Retry-After"]) <= 240
    wait(4)
    assert attempt("crew").status_code == IN


def test_one_persons_typing_locks_out_neither_the_camp_nor_that_person_elsewhere(attempt, mistype, manager):
    mistype("crew", times=31)
    assert attempt("manager").status_code == IN
    assert attempt("crew", TOWN).status_code == IN
    assert attempt("crew").status_code == LOCKED


def test_capitals_spaces_browsers_and_forwarding_headers_buy_no_more_tries(attempt, mistype):
    for number, name in enumerate(("CREW", " cr ew", "Ｃrew")):
        mistype(name, HTTP_USER_AGENT=f"browser {number}", HTTP_X_FORWARDED_FOR=f"203.0.113.{number}")
    assert attempt("crew").status_code == LOCKED


def test_an_ipv6_network_is_one_address(attempt, mistype):
    for number in range(3):
        mistype("crew", f"2001:db8::{number + 1}")
    assert attempt("crew", "2001:db8::ffff").status_code == LOCKED
    assert attempt("crew", "2001:db8:0:1::1").status_code == IN


def test_a_name_that_nobody_has_is_answered_the_same(mistype):
    assert mistype("nobody", times=3) == [WRONG, WRONG, LOCKED]


def test_signing_in_forgives_ones_own_slips(attempt, mistype):
    mistype("crew", times=2)
    assert attempt("crew").status_code == IN
    assert mistype("crew", times=2) == [WRONG, WRONG]


def test_guessing_at_many_names_locks_the_address_and_signing_in_between_does_not_help(attempt, mistype):
    for number in range(29):
        mistype(f"name{number}")
    assert attempt("crew").status_code == IN
    mistype("name29")
    page = attempt("crew").text
    assert "from this network" in page
    assert f"Your address is {CAMP}" in page
    assert attempt("crew", TOWN).status_code == IN
    call_command("unlock", address=CAMP, stdout=StringIO())
    assert attempt("crew").status_code == IN


def test_guessing_from_many_addresses_locks_the_account_except_where_it_has_signed_in(attempt, mistype):
    assert attempt("crew").status_code == IN
    for number in range(30):
        assert mistype("crew", f"203.0.113.{number}") == [WRONG]
    assert attempt("crew").status_code == IN
    page = attempt("crew", TOWN)
    assert page.status_code == LOCKED
    assert "from many places" in page.text


def test_a_lock_leaves_sessions_and_tokens_alone(mistype, crew):
    phone = Client(REMOTE_ADDR=CAMP)
    phone.force_login(crew, "django.contrib.auth.backends.ModelBackend")  # as every stored session has it
    assert mistype("crew", times=3)[-1] == LOCKED
    assert phone.get("/field/session/").status_code == 200
    script = Client(REMOTE_ADDR=CAMP, headers={"Authorization": f"Bearer {tokens.issue(crew, 'Script')}"})
    assert script.get("/api/v1/programs/").status_code == 200


def test_a_new_session_names_the_same_backend_and_no_password_is_kept(attempt, mistype, client):
    mistype("crew")
    assert "a wrong one" not in str(AccessAttempt.objects.values().get())
    attempt("crew")
    assert client.session[BACKEND_SESSION_KEY] == "django.contrib.auth.backends.ModelBackend"


def test_an_admin_lifts_one_lock_and_no_other(attempt, mistype, manager, biologist):
    for name in ("crew", "manager", "biologist"):
        mistype(name, times=3)
    said = StringIO()
    call_command("unlock", "Crew", stdout=said)
    reset(username="Biologist")  # as a password reset does
    assert said.getvalue() == "Forgot 3 wrong passwords.\n"
    assert [attempt(name).status_code for name in ("crew", "manager", "biologist")] == [IN, LOCKED, IN]
    with pytest.raises(Stop, match="Give a username"):
        call_command("unlock")
    with pytest.raises(Stop, match="must be an IP address"):
        call_command("unlock", address="camp")
