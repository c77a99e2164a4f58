"""Redis or PostgreSQL goes away, under one server and one worker that are never restarted."""

import itertools
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from uuid import uuid4

import psycopg
import pytest

from tests.faults.daemons import wait_for
from tests.faults.installation import agency

# Long before the season, whose estimate they leave alone.
_DAYS = (date(2010, 1, 1) + timedelta(days=day) for day in itertools.count())
_NEXT_DAY = threading.Lock()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with agency(tmp_path_factory.mktemp("agency")) as site, site.working():
        yield site


def new_check(site):
    with _NEXT_DAY:
        day = next(_DAYS)
    catch = [{"species": "coho", "count": 7}, {"species": "chum", "count": 4}]
    return {"id": str(uuid4()), "trap": site.trap, "date": str(day), "catch": catch}


def by_api(person, check):
    return person.api("POST", "sets/", **check).status in (200, 201)


def by_phone(person, check):
    answer = person.sync(check)
    return answer.status == 200 and answer.json["answers"][0]["status"] == "stored"


def fish_by_check(site):
    return {one["id"]: sum(line["count"] for line in one["catch"]) for one in site.admin.listed("sets")}


def test_entry_goes_on_while_redis_is_down_and_jobs_run_when_it_is_back(site):
    site.close_gate("run-working")
    under_way = site.ask()
    site.held(under_way)
    lost_with_redis = site.ask()
    wait_for(lambda: site.sql("SELECT sent_at FROM jobs_job WHERE id = %s", lost_with_redis)[0][0])

    with site.redis.down(signal.SIGKILL):
        checks = [new_check(site), new_check(site)]
        assert by_api(site.admin, checks[0])
        assert by_phone(site.admin, checks[1])
        asked_meanwhile = site.ask()
        assert site.admin.page("/healthz").status == 200
        assert "Redis does not answer" in site.admin_page()
        site.let_go(under_way)
        site.assert_answered(under_way, attempts=1)
        assert site.job(asked_meanwhile)["status"] == "queued"

    site.assert_answered(lost_with_redis, attempts=1)
    site.assert_answered(asked_meanwhile, attempts=1)
    assert [fish_by_check(site)[check["id"]] for check in checks] == [11, 11]
    assert "Redis does not answer" not in site.admin_page()


@pytest.mark.parametrize(("stage", "attempts"), [("working", 2), ("worked", 1)])
def test_a_run_outlives_a_restart_of_postgres_and_finished_work_is_kept(site, stage, attempts):
    site.close_gate(f"run-{stage}")
    job = site.ask()
    site.held(job)
    with site.postgres.down():
        assert site.admin.page("/healthz").status == 503
        site.let_go(job)
    site.assert_answered(job, attempts=attempts)


def test_an_import_that_loses_postgres_in_mid_write_is_done_whole_and_once(site):
    site.close_gate("import-storing")
    upload, job = site.start_import("Interrupted", days=30)
    site.held(job)
    site.close_gate("import-working")
    with site.postgres.down(signal.SIGQUIT):
        site.let_go(job)
    site.held(job)
    assert site.imported("Interrupted") == (0, 0, 0, 0, 0)
    site.let_go(job)
    assert site.ended(job) == {"status": "done", "attempt": 2, "failure_code": "", "failure": ""}
    assert site.imported("Interrupted") == (1, 30, 60, 150, 30)
    assert "30 records added" in site.admin.page(upload).text


def test_no_acknowledged_check_is_lost_when_postgres_crashes_under_writers(site):
    acknowledged, refused, enough = [], [], threading.Event()

    def crew(person, send):
        while not enough.is_set():
            check = new_check(site)
            # As a phone does: the same check again, until it is acknowledged.
            wait_for(lambda check=check: send(person, check) or refused.append(check["id"]))
            acknowledged.append(check["id"])

    before = fish_by_check(site)
    with ThreadPoolExecutor() as pool:
        crews = [pool.submit(crew, *pair) for pair in zip(site.people, [by_api, by_phone] * 2, strict=False)]
        try:
            wait_for(lambda: len(acknowledged) >= 8)
            # A write is caught with its check and catch written, waiting to add to history.
            blocker = psycopg.connect(site.postgres.url)
            blocker.execute("LOCK fieldlog_revision IN EXCLUSIVE MODE")
            stuck = "SELECT 1 FROM pg_locks WHERE relation = 'fieldlog_revision'::regclass AND NOT granted"
            wait_for(lambda: site.sql(stuck))
            with site.postgres.down(signal.SIGQUIT):
                blocker.close()
                wait_for(lambda: refused)
            so_far = len(acknowledged)
            wait_for(lambda: len(acknowledged) >= so_far + 12)
        finally:
            enough.set()
    for one in crews:
        one.result()
    assert fish_by_check(site) == before | dict.fromkeys(acknowledged, 11)
    assert set(refused) <= set(acknowledged)
    versions = "SELECT count(*) FROM fieldlog_revision WHERE record_id = ANY(%s::uuid[])"
    assert site.sql(versions, acknowledged) == [(len(acknowledged),)]
    site.assert_answered(site.ask(), attempts=1)


def test_a_burst_of_entries_causes_one_run_through_celery(site):
    today = date.today()
    first, last = today - timedelta(days=20), today + timedelta(days=20)
    season = site.admin.api("POST", "seasons/", program="river", name="Now", start=str(first), end=str(last))
    assert season.status == 201, season.text

    trial = {"trap": site.trap, "date": str(first), "species": "coho", "mark": "LC", "released": 100}
    assert site.admin.api("POST", "releases/", **trial, recaptured=24).status == 201
    seen = "SELECT 1 FROM jobs_datawatch JOIN fieldlog_program USING (data_version)"
    for day in range(3):
        catch = [{"species": "coho", "count": 100}]
        check = {"trap": site.trap, "date": str(first + timedelta(days=day)), "catch": catch}
        assert site.admin.api("POST", "sets/", **check).status == 201
        # The keepers of the server and the worker see each entry by itself.
        wait_for(lambda: site.sql(seen))
    site.sql("UPDATE jobs_datawatch SET changed_at = changed_at - interval '1 minute'")

    def runs():
        return site.admin.api("GET", f"runs/?season={season.json['id']}&method=carlson").json["results"]

    wait_for(lambda: site.sql("SELECT 1 FROM jobs_job WHERE kind = 'refresh' AND status = 'done'"))
    wait_for(lambda: not site.sql("SELECT 1 FROM jobs_job WHERE status IN ('queued', 'running')"))
    assert [run["estimate"] for run in runs()] == pytest.approx([300 * 101 / 25])
    assert site.sql("SELECT waiting_since FROM jobs_datawatch") == [(None,)]
