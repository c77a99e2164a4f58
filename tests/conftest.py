"""A fixed cast: one program with a site, a trap, a season and a member in each role, and an outsider."""

import os
import shutil
from datetime import date

import pytest
from django.contrib.auth.models import User
from hypothesis import settings

from fieldlog import writes
from fieldlog.entries import ReleaseEntry, SetEntry
from fieldlog.models import Membership, Program, Season, Site, Trap
from smoltweb.guards import counting

PASSWORD = "a password for tests"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def skip_for_want_of(what):
    """Skip and say why. CI sets SMOLTWEB_TEST_NO_SKIPS, and there it is a failure."""
    if os.environ.get("SMOLTWEB_TEST_NO_SKIPS"):
        pytest.fail(f"This test needs {what}, and nothing may be skipped.")
    pytest.skip(f"needs {what}")


@pytest.fixture(autouse=True)
def _fresh_rates():
    """Every test comes from one address, and none should use up another's requests."""
    counting.tally = counting.Tally()


@pytest.fixture
def program(db):
    return Program.objects.create(slug="test-river", name="Test River")


@pytest.fixture
def site(program):
    return Site.objects.create(program=program, name="Bridge", timezone="America/Anchorage")


@pytest.fixture
def trap(site):
    return Trap.objects.create(program=site.program, site=site, name="Left bank", gear="screw")


@pytest.fixture
def season(program):
    return Season.objects.create(program=program, name="2024", start=date(2024, 3, 1), end=date(2024, 7, 31))


def _member(program, role, username=None):
    user = User.objects.create_user(username or role, password=PASSWORD)
    Membership.objects.create(program=program, user=user, role=role)
    return user


@pytest.fixture
def crew(program):
    return _member(program, "crew")


@pytest.fixture
def biologist(program):
    return _member(program, "biologist")


@pytest.fixture
def manager(program):
    return _member(program, "manager")


@pytest.fixture
def program_admin(program):
    return _member(program, "admin")


@pytest.fixture
def outsider(db):
    """The admin of another program."""
    return _member(Program.objects.create(slug="other-river", name="Other River"), "admin", "outsider")


@pytest.fixture
def enter_check(trap, crew):
    """Store a check as the crew: `enter_check(date="2024-05-01", coho=12)`, or any fields of a SetEntry."""

    def enter(*, coho=None, version=None, **fields):
        if coho is not None:
            fields["catch"] = [{"species": "coho", "count": coho}, *fields.get("catch", [])]
        entry = SetEntry.parse({"trap": trap.pk, **fields})
        return writes.save(trap.program, entry, writes.Author(crew, "web"), version=version).record

    return enter


@pytest.fixture
def enter_release(trap, crew):
    """Store a release as the crew: by default, 100 coho marked UC on the evening of 1 May 2024."""

    def enter(*, version=None, **fields):
        if "date" not in fields:
            fields.setdefault("released_at", "2024-05-01 21:00")
        entry = ReleaseEntry.parse(
            {"trap": trap.pk, "species": "coho", "mark": "UC", "released": 100} | fields
        )
        return writes.save(trap.program, entry, writes.Author(crew, "web"), version=version).record

    return enter


@pytest.fixture(scope="session")
def chromium_options():
    """What to pass to Playwright's `launch` to get the Chromium on PATH."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        skip_for_want_of("Chromium on PATH")
    return {"executable_path": found, "args": ["--disable-gpu", "--disable-quic"]}


_violations = []


def watch_policy(context):
    """Fail the test if a page of this browser context breaks the content security policy.

    Contexts that come from the `browser` and `playwright` fixtures are watched already.
    """

    def note(message):
        if message.type == "error" and "Content Security Policy" in message.text:
            _violations.append(f"{message.location.get('url')}: {message.text}")

    context.on("console", note)
    return context


@pytest.fixture(autouse=True)
def policy_violations():
    """What the browser has refused in this test. One that breaks the policy on purpose clears the list."""
    _violations.clear()
    yield _violations
    assert _violations == []


def _watching(make):
    def make_watched(*args, **options):
        made = make(*args, **options)
        watch_policy(getattr(made, "context", made))
        return made

    return make_watched


@pytest.fixture(scope="session")
def playwright(chromium_options):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        driver.chromium.launch_persistent_context = _watching(driver.chromium.launch_persistent_context)
        yield driver


@pytest.fixture(scope="session")
def browser(playwright, headless_options):
    browser = playwright.chromium.launch(**headless_options)
    browser.new_context, browser.new_page = _watching(browser.new_context), _watching(browser.new_page)
    yield browser
    browser.close()


@pytest.fixture
def server_address(live_server, transactional_db):
    return live_server.url


@pytest.fixture
def page(browser, server_address):
    """A desk-sized page on the server. A script error on it fails the test."""
    context = browser.new_context(base_url=server_address, viewport={"width": 1280, "height": 900})
    page = context.new_page()
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    context.close()
    assert errors == []


def sign_in(page, username, password=PASSWORD):
    page.goto("/login/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: "/login/" not in url)
