import shutil
import time
from urllib.parse import urlsplit

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from fieldlog.models import Release, Revision, TrapSet
from tests.conftest import PASSWORD
from tests.fieldlog.field.phones import ALL_SENT, SIZE, ago, coho_counts
from tests.processes import PATIENCE

pytestmark = pytest.mark.usefixtures("last_check")


def test_three_checks_and_a_draft_made_offline_outlive_the_browser_and_each_check_is_stored_once(
    playwright, chromium_options, live_server, new_phone, tmp_path
):
    def switch_on(**options):
        launch = playwright.chromium.launch_persistent_context
        return new_phone(launch(tmp_path, base_url=live_server.url, **chromium_options, **SIZE, **options))

    phone = switch_on().sign_in()
    phone.until_installed()
    assert phone.context.new_cdp_session(phone.page).send("Page.getInstallabilityErrors") == {
        "installabilityErrors": []
    }
    phone.context.set_offline(True)
    for coho, hours_ago in ((11, 9), (12, 6), (13, 3)):
        phone.check(coho, hours_ago=hours_ago)
    phone.begin_check()
    phone.counter().fill("14")
    phone.context.close()

    phone = switch_on(offline=True)
    assert phone.page.goto("/field/").from_service_worker
    phone.status_is("Offline · 3 records waiting")
    phone.begin_check()
    expect(phone.counter()).to_have_value("14")
    assert coho_counts() == [10]
    phone.context.set_offline(False)
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 11, 12, 13]
    assert Revision.objects.filter(via="field").count() == 3


def lose_the_answer(route):
    route.fetch()
    route.abort("connectionreset")


def test_a_check_stored_without_an_answer_is_sent_again_unasked_and_stored_once(phone):
    phone.context.route("**/sync/", lose_the_answer)
    phone.check(11)
    phone.status_is("Offline · 1 record waiting")
    assert coho_counts() == [10, 11]
    phone.context.unroute_all(behavior="wait")
    phone.status_is(ALL_SENT)
    assert list(TrapSet.objects.values_list("version", flat=True)) == [1, 1]


def test_an_edit_of_a_check_whose_answer_was_lost_does_not_conflict_with_it(phone):
    phone.context.route("**/sync/", lose_the_answer)
    phone.check(11)
    phone.status_is("Offline · 1 record waiting")
    phone.correct(TrapSet.objects.last().id, 21)
    phone.reconnect()
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 21]


def test_an_edit_made_while_the_check_is_in_flight_is_not_settled_by_the_older_answer(phone):
    held = []
    phone.context.route("**/sync/", lambda route: held.append((route, route.fetch())), times=1)
    phone.check(11)
    deadline = time.monotonic() + PATIENCE
    while not held:
        assert time.monotonic() < deadline
        phone.page.wait_for_timeout(20)
    phone.correct(TrapSet.objects.last().id, 21)
    route, answer = held[0]
    route.fulfill(response=answer)
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 21]


def test_a_captive_portals_page_is_not_taken_for_the_servers_answer(phone):
    phone.context.route("**/sync/", lambda route: route.fulfill(body="<h1>Welcome to the camp Wi-Fi</h1>"))
    phone.check(11)
    phone.status_is("The server is not answering · 1 record waiting")
    phone.reconnect()
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 11]


def test_a_login_that_expired_offline_keeps_the_queue_until_the_person_signs_in(new_phone):
    phone = new_phone(installs=True).sign_in()
    phone.until_installed()
    phone.context.set_offline(True)
    Session.objects.all().delete()
    phone.check(11, hours_ago=6)
    phone.context.set_offline(False)
    phone.page.reload()
    phone.check(12)
    phone.status_is("Signed out · 2 records waiting")
    phone.tap("Sign in", "link")
    phone.page.get_by_label("Username").fill("crew")
    phone.page.get_by_label("Password").fill(PASSWORD)
    phone.tap("Sign in")
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 11, 12]


def test_a_check_recaptures_a_release_that_is_itself_still_queued(phone):
    phone.context.set_offline(True)
    phone.tap("Release Left bank", "link")
    phone.page.get_by_label("Mark", exact=True).fill("UC")
    phone.page.get_by_label("Released alive").fill("10")
    phone.page.get_by_label("Released at").fill(f"{ago(8):%Y-%m-%dT%H:%M}")
    phone.save()
    phone.begin_check()
    phone.page.locator(".counter.recapture").get_by_label("Not measured").fill("4")
    phone.save()
    phone.status_is("Offline · 2 records waiting")
    phone.shows("4 recaptured")
    phone.context.set_offline(False)
    phone.status_is(ALL_SENT)
    assert Release.objects.get().recaptures.get().count == 4


def test_two_tabs_share_one_queue(phone):
    other = phone.another_tab()
    other.page.goto("/field/")
    other.status_is(ALL_SENT)
    phone.context.set_offline(True)
    phone.check(11, hours_ago=6)
    other.status_is("Offline · 1 record waiting")
    other.check(12)
    phone.status_is("Offline · 2 records waiting")
    phone.context.set_offline(False)
    for tab in (phone, other):
        tab.status_is(ALL_SENT)
    assert (coho_counts(), Revision.objects.filter(via="field").count()) == ([10, 11, 12], 2)


def test_a_keystroke_whose_write_never_finishes_is_there_after_the_tab_closes(phone):
    phone.begin_check()
    phone.counter().fill("1")
    phone.page.evaluate(
        "() => { IDBObjectStore.prototype.put = () => {}; Storage.prototype.removeItem = () => {} }"
    )
    phone.counter().fill("17")
    phone.page.close()
    phone = phone.another_tab()
    phone.page.goto("/field/")
    phone.begin_check()
    expect(phone.counter()).to_have_value("17")


def test_a_device_that_cannot_store_says_so_and_does_not_call_the_check_saved(phone):
    phone.begin_check()
    phone.page.evaluate("""() => {
        const { put } = IDBObjectStore.prototype;
        window.freeSpace = () => { IDBObjectStore.prototype.put = put };
        IDBObjectStore.prototype.put = () => { throw new DOMException("It is full.", "QuotaExceededError") };
    }""")
    phone.counter().fill("11")
    alarm = phone.page.get_by_text("This device is not saving what you enter")
    expect(alarm).to_be_visible()
    phone.page.get_by_role("button", name="Save").click()
    phone.shows("Not saved")
    phone.page.evaluate("freeSpace()")
    phone.save()
    phone.status_is(ALL_SENT)
    expect(alarm).to_be_hidden()
    assert coho_counts() == [10, 11]


def test_a_changed_shell_replaces_the_whole_cache_at_once_and_keeps_the_queue_and_drafts(
    new_phone, settings, tmp_path
):
    static = shutil.copytree(settings.STATICFILES_DIRS[0], tmp_path / "static")
    settings.STATICFILES_DIRS = [static]
    phone = new_phone(installs=True).sign_in()
    phone.until_installed()
    Session.objects.all().delete()
    phone.check(11, hours_ago=6)
    phone.begin_check()
    phone.counter().fill("12")
    phone.go("")
    (first,) = phone.page.evaluate("caches.keys()")

    (static / "js/field/added.js").write_text("window.upgraded = true;")
    with (static / "js/field/main.js").open("a") as main:
        main.write('import "./added.js";')
    phone.page.evaluate(
        "navigator.serviceWorker.getRegistration().then((one) => one.update()).then(() => {})"
    )
    phone.shows("A new version is ready.")
    phone.context.set_offline(True)
    phone.page.reload()
    phone.shows("Left bank")
    assert not phone.page.evaluate("window.upgraded")
    with phone.page.expect_event("load"):
        phone.tap("Update")
    phone.status_is("Offline · 1 record waiting")
    assert phone.page.evaluate("window.upgraded")
    (second,) = phone.page.evaluate("caches.keys()")
    assert second != first
    phone.begin_check()
    expect(phone.counter()).to_have_value("12")


def test_on_plain_http_the_app_says_what_is_withheld_and_still_keeps_drafts_and_the_queue(
    playwright, chromium_options, live_server, new_phone, settings
):
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "camp.test"]
    flags = [*chromium_options["args"], "--host-resolver-rules=MAP camp.test 127.0.0.1", "--no-proxy-server"]
    address = f"http://camp.test:{urlsplit(live_server.url).port}"
    options = chromium_options | SIZE | {"args": flags, "base_url": address}
    phone = new_phone(playwright.chromium.launch_persistent_context("", **options)).sign_in(host="camp.test")
    assert not phone.page.evaluate("isSecureContext")
    phone.shows("This address is plain HTTP")
    phone.context.route("**/sync/", lambda route: route.abort())
    phone.check(11, hours_ago=6)
    phone.begin_check()
    phone.counter().fill("12")
    phone.page.reload()
    phone.status_is("Offline · 1 record waiting")
    expect(phone.counter()).to_have_value("12")
    phone.context.unroute_all(behavior="wait")
    phone.save()
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 11, 12]


def test_all_that_the_entry_page_loads_is_cached_and_is_under_150_kb_as_served(new_phone, client, crew):
    phone = new_phone(installs=True).sign_in()
    phone.until_installed()
    asked = set()
    phone.page.on("request", lambda request: asked.add(urlsplit(request.url).path))
    phone.page.reload()
    phone.begin_check()
    phone.counter().fill("3")
    phone.status_is(ALL_SENT)
    cached = phone.page.evaluate("""async () => {
        const cache = await caches.open((await caches.keys())[0]);
        return (await cache.keys()).map((request) => new URL(request.url).pathname);
    }""")
    assert asked - set(cached) == {"/field/session/", "/field/state/"}
    client.force_login(crew)
    installing = {"/field/service-worker.js", "/field/manifest.webmanifest", "/static/icons/field-192.png"}
    served = [
        client.get(path, headers={"Accept-Encoding": "gzip"}) for path in {*asked, *cached, *installing}
    ]
    assert {response.status_code for response in served} == {200}
    assert sum(len(response.getvalue()) for response in served) < 150_000
