"""The compose file's own commands, on real PostgreSQL, Redis, gunicorn, Celery and Caddy."""

import re
import shutil
import sys
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import urlsplit

import psycopg
import pytest
import redis
import requests

from tests import servers
from tests.conftest import PASSWORD, skip_for_want_of
from tests.deploy import compose
from tests.processes import PATIENCE, ROOT

PHONE = "127.0.0.2"  # on loopback, but not the proxy's address


class FromThePhone(requests.adapters.HTTPAdapter):
    def init_poolmanager(self, *args, **kwargs):
        super().init_poolmanager(*args, source_address=(PHONE, 0), **kwargs)


class Browser(requests.Session):
    def __init__(self, address, authority=True):
        super().__init__()
        self.address, self.verify, self.trust_env = address, authority, False
        self.mount("http://", FromThePhone())
        self.mount("https://", FromThePhone())

    def request(self, method, url, **more):
        return super().request(method, self.address + url, timeout=PATIENCE, **more)

    def submit(self, path, form, files=None, **headers):
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.get(path).text)[1]
        return self.post(
            path,
            form | {"csrfmiddlewaretoken": token},
            files=files,
            headers={"Origin": self.address, **headers},
        )

    def create(self, kind, **fields):
        headers = {"Origin": self.address, "X-CSRFToken": self.cookies["csrftoken"]}
        answer = self.post(f"/api/v1/{kind}/", json=fields, headers=headers)
        assert answer.status_code in (201, 202), answer.text
        return answer.json()


@pytest.fixture
def stack(tmp_path):
    """A first start on a camp network, with two web containers at once and as yet no worker."""
    if sys.platform != "linux" or not all(map(shutil.which, ("caddy", "redis-server", "pg_isready", "wget"))):
        skip_for_want_of("Linux, with caddy, redis-server, pg_isready and wget on PATH")
    with servers.agency() as agency, ExitStack() as running:
        http, https, queue, *web_ports = (compose.reserve_port(running) for _ in range(5))
        dotenv = {
            "SMOLTWEB_DOMAIN": "127.0.0.1",
            "SMOLTWEB_CERTIFICATE": "internal",
            "SMOLTWEB_HTTP_PORT": str(http),
            "SMOLTWEB_HTTPS_PORT": str(https),
            "SMOLTWEB_PROXY": "127.0.0.1",
            "SMOLTWEB_WORKER_JOBS": "1",
            "SMOLTWEB_JOB_SWEEP_SECONDS": "1",
            "WEB_CONCURRENCY": "1",
            "DATABASE_URL": agency["DATABASE_URL"],
            "REDIS_URL": f"redis://127.0.0.1:{queue}/0",
        }
        services = compose.read(dotenv)["services"]

        def container(name, moved=None):
            return compose.Container(services[name], tmp_path, moved)

        maker = container("password")
        assert maker.execute(*maker.command).returncode == 0
        postgres = urlsplit(agency["DATABASE_URL"])
        assert container(
            "database", {"127.0.0.1": postgres.hostname, "5432": postgres.port or 5432}
        ).is_healthy()
        container("redis", {"6379": queue}).start(running, "--bind", "127.0.0.1").wait_until_healthy()
        webs = [
            container("web", {f"{host}:8000": f"127.0.0.1:{port}" for host in ("0.0.0.0", "127.0.0.1")})
            for port in web_ports
        ]
        assert not webs[0].is_healthy()
        for web in webs:
            web.start(running)

        caddyfile = (ROOT / "deploy" / "Caddyfile").read_text()
        assert "\tadmin off\n\tskip_install_trust\n" in caddyfile
        (tmp_path / "deploy").mkdir()
        (tmp_path / "deploy" / "Caddyfile").write_text(
            caddyfile.replace("{", "{\n\tdefault_bind 127.0.0.1", 1).replace(
                "web:8000", f"127.0.0.1:{web_ports[0]}"
            )
        )
        proxy = container("proxy").start(running)
        proxy.wait_until_healthy(after_saying="certificate obtained successfully")
        for web in webs:
            web.wait_until_healthy(after_saying="first admin")

        plain = running.enter_context(Browser(f"http://127.0.0.1:{http}"))
        (tmp_path / "root.crt").write_bytes(plain.get("/root.crt").content)
        yield SimpleNamespace(
            webs=webs,
            plain=plain,
            browser=running.enter_context(Browser(f"https://127.0.0.1:{https}", str(tmp_path / "root.crt"))),
            other_web=running.enter_context(Browser(f"http://127.0.0.1:{web_ports[1]}")),
            database=running.enter_context(psycopg.connect(agency["DATABASE_URL"], autocommit=True)),
            redis=running.enter_context(redis.Redis("127.0.0.1", queue)),
            worker=container("worker"),
            running=running,
        )


def test_from_the_first_start_to_an_estimate_over_https(stack):
    # One test, since starting the stack is most of its cost.
    make_the_first_admin(stack)
    sign_in(stack)
    see_that_only_https_is_served(stack)
    run = ask_for_an_estimate(stack.browser)
    see_that_the_web_server_sends_a_lost_job_again(stack)

    upload = send_files(stack.browser)

    stack.worker.start(stack.running).wait_until_healthy(after_saying="Ready for jobs")
    result = stack.worker.wait_for(lambda: stack.browser.get(f"/api/v1/runs/{run}/").json()["result"])
    # Carlson's estimator for one stratum: u (M + 1) / (m + 1).
    assert result["estimate"] == pytest.approx(200 * (99 + 1) / (9 + 1))
    stack.worker.wait_for(lambda: "Right bank" in stack.browser.get(upload).text)

    for container in (*stack.webs, stack.worker):
        assert container.stop() == 0
        assert "Traceback" not in container.logs()


def make_the_first_admin(stack):
    browser = stack.browser
    link = rf"{browser.address}(/first-admin/\S+)"
    paths = [re.search(link, web.logs())[1] for web in stack.webs]
    path = next(path for path in paths if browser.get(path).ok)
    page = browser.submit(path, {"username": "first", "password1": PASSWORD, "password2": PASSWORD})
    assert "You are this server&#x27;s admin." in page.text
    browser.cookies.clear()


def sign_in(stack):
    browser = stack.browser
    browser.submit("/login/", {"username": "first", "password": "wrong"}, **{"X-Forwarded-For": "192.0.2.1"})
    assert stack.database.execute("SELECT host(ip_address) FROM axes_accessattempt").fetchall() == [(PHONE,)]

    page = browser.submit("/login/?next=/account/", {"username": "first", "password": PASSWORD})
    assert "Signed in as first" in page.text
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert {cookie.name for cookie in browser.cookies if cookie.secure} >= {"sessionid", "csrftoken"}
    assert browser.get("/static/css/base.css").headers["Content-Type"].startswith("text/css")

    # The other container has the same secret key, or it would not know the session.
    as_the_proxy = {"X-Forwarded-Proto": "https", "Cookie": f"sessionid={browser.cookies['sessionid']}"}
    with requests.Session() as proxy:
        proxy.trust_env = False
        page = proxy.get(f"{stack.other_web.address}/account/", headers=as_the_proxy, timeout=PATIENCE)
    assert "Signed in as first" in page.text


def see_that_only_https_is_served(stack):
    for plain in (stack.plain, stack.other_web):
        for path in ("/login/?next=/account/", "/root.key"):
            answer = plain.get(path, headers={"X-Forwarded-Proto": "https"}, allow_redirects=False)
            assert answer.headers["Location"] == stack.browser.address + path


def ask_for_an_estimate(browser):
    browser.submit("/programs/new/", {"name": "Test River"})
    site = browser.create("sites", program="test-river", name="Bridge", timezone="America/Anchorage")["id"]
    trap = browser.create("traps", program="test-river", site=site, name="Left bank", gear="screw")["id"]
    season = browser.create(
        "seasons", program="test-river", name="2024", start="2024-05-01", end="2024-05-01"
    )
    release = browser.create("releases", trap=trap, date="2024-05-01", species="coho", mark="UC", released=99)
    catch = [{"species": "coho", "count": 200}, {"species": "coho", "count": 9, "release": release["id"]}]
    browser.create("sets", trap=trap, date="2024-05-01", catch=catch)
    return browser.create("runs", season=season["id"], method="carlson", seed=1)["id"]


def send_files(browser):
    # More than the sockets between here and gunicorn can hold, so it is still being sent when it is refused.
    refusal = browser.post("/api/v1/sets/", data=bytes(64 * 2**20))
    assert (refusal.status_code, "up to 20 MB" in refusal.text) == (413, True)

    files = {"files": ("catch.csv", "trap,date,species,count\nRight bank,2024-05-02,coho,7\n")}
    page = browser.submit("/p/test-river/imports/", {"timezone": "America/Anchorage"}, files)
    assert (page.status_code, "Right bank" in page.text) == (200, False)
    return urlsplit(page.url).path


def see_that_the_web_server_sends_a_lost_job_again(stack):
    compose.eventually(
        lambda: stack.database.execute("SELECT 1 FROM jobs_job WHERE sent_at IS NOT NULL").rowcount
    )
    stack.redis.delete("smoltweb")
    stack.database.execute("UPDATE jobs_job SET sent_at = sent_at - interval '1 day'")
    compose.eventually(lambda: stack.redis.llen("smoltweb"))
