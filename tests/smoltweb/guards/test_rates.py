import os
import socket
import time
from types import SimpleNamespace
from uuid import uuid4

import pytest
import redis
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from smoltweb.accounts import tokens
from smoltweb.analyses.models import PublicPage
from smoltweb.guards import counting
from tests.conftest import skip_for_want_of

ROUTE = "/api/v1/programs/"


@pytest.fixture(autouse=True)
def clock(monkeypatch, settings):
    """Stopped 20 seconds into a minute, in which two requests are allowed."""
    settings.API_RATE = settings.ANONYMOUS_RATE = 2
    clock = SimpleNamespace(now=6020.0, monotonic=time.monotonic)
    clock.time = lambda: clock.now
    monkeypatch.setattr(counting, "time", clock)
    return clock


def script(user):
    return Client(headers={"Authorization": f"Bearer {tokens.issue(user, 'Script')}"})


def statuses(client, times, route=ROUTE, **more):
    return [client.get(route, **more).status_code for _ in range(times)]


def test_a_users_tokens_share_one_rate_and_the_refusal_says_how_long_to_wait(crew, manager, clock):
    assert statuses(script(crew), 2) == [200, 200]
    refused = script(crew).get(ROUTE, {"format": "csv"})
    assert (refused.status_code, refused["Retry-After"]) == (429, "40")
    message = "Too many requests. Each user may make 2 a minute. Try again in 40 seconds."
    assert refused.json() == {"errors": [{"field": None, "code": "throttled", "message": message}]}
    assert statuses(script(manager), 1) == [200]
    clock.now += 40
    assert statuses(script(crew), 1) == [200]


def test_a_script_over_its_rate_does_not_hold_up_its_owners_phone(crew, client):
    assert statuses(script(crew), 3)[-1] == 429
    client.force_login(crew)
    assert statuses(client, 3, "/field/session/") == [200] * 3


def test_a_rate_of_zero_is_no_limit(crew, settings):
    settings.API_RATE = 0
    assert statuses(script(crew), 3) == [200] * 3


def test_counting_a_read_writes_nothing(crew):
    client = script(crew)
    client.get(ROUTE)
    with CaptureQueriesContext(connection) as queries:
        assert client.get(ROUTE).status_code == 200
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_bad_tokens_are_slowed_while_a_good_one_at_the_same_address_works(crew):
    revoked = Client(headers={"Authorization": "Bearer smolt_revoked"})
    assert statuses(revoked, 3) == [401, 401, 429]
    assert "no valid token" in revoked.get(ROUTE).json()["errors"][0]["message"]
    assert statuses(revoked, 1, REMOTE_ADDR="192.0.2.1") == [401]
    assert statuses(script(crew), 1) == [200]


def test_what_needs_no_login_is_limited_by_address_but_not_signing_in(client, program, manager):
    PublicPage.objects.create(program=program, opened_by=manager)
    assert statuses(client, 3, "/public/test-river/") == [200, 200, 429]
    assert "Try again in 40 seconds" in client.get("/api/v1/docs/").text
    assert client.get("/api/v1/schema/").json()["errors"][0]["code"] == "throttled"
    assert statuses(client, 1, "/public/test-river/", REMOTE_ADDR="192.0.2.1") == [200]
    assert [client.get(route).status_code for route in ("/login/", "/field/", "/healthz")] == [200] * 3


def test_the_schema_gives_the_refusals_of_every_route(client, db):
    paths = client.get("/api/v1/schema/", {"format": "json"}).json()["paths"]
    answers = [operation["responses"] for path in paths.values() for operation in path.values()]
    assert len(answers) > 50
    assert all("Retry-After" in one[status]["headers"] for one in answers for status in ("429", "503"))


def test_processes_share_their_count_through_redis(settings, monkeypatch):
    settings.REDIS_URL = os.environ.get("SMOLTWEB_TEST_REDIS_URL") or skip_for_want_of(
        "SMOLTWEB_TEST_REDIS_URL"
    )
    settings.JOB_QUEUE = f"smoltweb_test_{uuid4().hex}"
    monkeypatch.setattr(counting, "_REDIS_WAIT_SECONDS", 60)
    assert [counting.Tally().wait_for("user:1", 2) for _ in range(3)] == [0, 0, 40]
    with redis.Redis.from_url(settings.REDIS_URL) as store:
        key = f"{settings.JOB_QUEUE}:rate:100:user:1"
        assert 0 < store.ttl(key) <= 120
        store.delete(key)


@pytest.mark.parametrize("hangs", [False, True])
def test_without_redis_the_api_answers_and_counts_alone(crew, settings, caplog, monkeypatch, hangs):
    monkeypatch.setattr(counting, "_REDIS_REST_SECONDS", 3600)
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if hangs:
            dead.listen()
        settings.REDIS_URL = f"redis://127.0.0.1:{dead.getsockname()[1]}/0"
        assert statuses(script(crew), 3) == [200, 200, 429]
    assert caplog.text.count("Redis does not answer") == 1
