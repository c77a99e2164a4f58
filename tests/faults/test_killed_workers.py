"""A worker dies, overruns or is asked to stop, and its job still ends exactly once."""

import os
import signal
from uuid import UUID

import pytest
import redis

from tests import processes
from tests.faults.daemons import wait_for
from tests.faults.installation import agency, kill

NO_WORKER = "Jobs are waiting, and no worker is alive"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with agency(tmp_path_factory.mktemp("agency")) as site:
        yield site


def check(site):
    return processes.run("worker", "--check", data=site.data, **site.settings)


def test_jobs_outlive_a_killed_process_and_a_killed_worker_and_sigterm_lets_one_finish(site):
    with site.working() as worker:
        site.close_gate("run-working")
        job = site.ask()
        os.kill(site.held(job), signal.SIGKILL)
        site.pass_the_silence(job)
        site.assert_answered(job, attempts=2)
        assert (site.gates / f"threads-{UUID(job)}").read_text() == "1"

        site.close_gate("import-storing")
        _, job = site.start_import("Killed", days=30)
        site.held(job)
        assert check(site).returncode == 0
        assert "Import\n (River)" in site.admin_page()
        kill(worker)

    site.pass_the_silence(job)
    assert site.imported("Killed") == (0, 0, 0, 0, 0)
    site.sql("UPDATE jobs_worker SET seen_at = now() - interval '2 hours'")
    assert NO_WORKER in site.admin_page()
    unwell = check(site)
    assert unwell.returncode == 1
    assert "No worker on this host" in unwell.stderr

    with site.working() as worker:
        assert site.ended(job)["status"] == "done"
        assert site.imported("Killed") == (1, 30, 60, 150, 30)

        site.close_gate("run-working")
        job = site.ask()
        site.held(job)
        behind = site.ask()
        assert NO_WORKER not in site.admin_page()
        worker.terminate()
        assert any("Warm shutdown" in line for line in worker.stdout)
        site.let_go(job)
        assert worker.wait(processes.PATIENCE) == 0
    site.assert_answered(job, attempts=1)
    assert site.job(behind)["status"] == "queued"
    assert site.sql("SELECT name FROM jobs_worker WHERE name LIKE %s", f"%:{worker.pid}") == []

    site.admin.page(f"/server/jobs/{UUID(behind)}/cancel/", sure="yes")
    assert site.ended(behind)["status"] == "cancelled"


def test_a_job_that_kills_its_worker_fails_after_three_attempts(site):
    # The silence passes in earnest here: a worker wrongly taken for dead was about to die anyway.
    with site.working(SMOLTWEB_JOB_SILENCE_SECONDS="1"):
        site.close_gate("run-deadly")
        ended = site.ended(site.ask())
    (site.gates / "run-deadly").unlink()
    assert (ended["status"], ended["attempt"], ended["failure_code"]) == ("failed", 3, "worker_died")
    assert "Its worker stopped 3 times" in site.admin_page()


def test_work_that_never_reports_is_killed_at_the_time_limit_and_the_next_job_gets_its_turn(site):
    with site.working(SMOLTWEB_JOB_TIME_LIMIT_SECONDS="1", SMOLTWEB_JOB_SWEEP_SECONDS="0.25"):
        for how in ("", "seize"):
            site.close_gate("run-working", how)
            job = site.ask()
            ended = site.ended(job)
            assert (ended["status"], ended["attempt"], ended["failure_code"]) == ("failed", 1, "time_limit")
            assert "time limit of 1 second" in ended["failure"]
    (site.gates / "run-working").unlink(missing_ok=True)


def test_a_long_wait_does_not_fill_redis_and_what_redis_loses_is_sent_again(site):
    with redis.Redis.from_url(site.redis.url) as store:
        store.delete("smoltweb")
        jobs = [site.ask() for _ in range(3)]
        for _ in range(3):
            # The keeper sends in order, so once a later job has gone it has judged the earlier ones.
            site.sql("UPDATE jobs_job SET sent_at = sent_at - interval '1 hour' WHERE status = 'queued'")
            jobs.append(site.ask())
            wait_for(lambda: store.llen("smoltweb") >= len(jobs))
        assert store.llen("smoltweb") == len(jobs)

        store.delete("smoltweb")
        wait_for(lambda: store.llen("smoltweb") >= len(jobs))
        messages = b"".join(store.lrange("smoltweb", 0, -1)).decode()
        assert all(str(UUID(job)) in messages for job in jobs)
    site.sql("UPDATE jobs_job SET status = 'cancelled' WHERE status = 'queued'")
