"""Every job ends exactly once."""

import threading
import time
from datetime import timedelta

import pytest
from django.utils import timezone

from smoltweb.analyses import runs
from smoltweb.jobs import keeper, running
from smoltweb.jobs.models import Job
from tests.processes import PATIENCE


@pytest.fixture
def job_that(program, monkeypatch):
    """A waiting job whose work is this function. What it stores lands in `job.stored`."""

    def make(work):
        job = Job.objects.create(kind="run", program=program)
        job.stored = []

        def compute(claimed, progress):
            outcome = work(progress)
            return lambda: job.stored.append(outcome)

        monkeypatch.setattr(runs, "compute", compute)
        return job

    return make


def fall_silent(**more):
    Job.objects.update(
        status="running", heartbeat_at=timezone.now() - keeper.DEAD_AFTER - timedelta(seconds=9), **more
    )


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_without_redis_a_thread_does_the_job(transactional_db, trapped, biologist):
    run = runs.ask(trapped, "ratio", {}, biologist)
    keeper.wait_until_idle()
    run.refresh_from_db()
    assert (run.job.status, run.estimate) == ("done", pytest.approx(3500))


def test_a_job_delivered_twice_is_done_once(job_that):
    job = job_that(lambda progress: "answer")
    running.run(job.pk)
    running.run(job.pk)
    assert job.stored == ["answer"]


def test_a_fault_fails_the_job_with_its_reason(job_that):
    job = job_that(lambda progress: 1 / 0)
    running.run(job.pk)
    job.refresh_from_db()
    assert (job.status, job.stored) == ("failed", [])
    assert "ZeroDivisionError" in job.failure


def test_the_job_of_a_dead_worker_is_done_by_another(job_that):
    job = job_that(lambda progress: "answer")
    fall_silent(attempt=1)
    keeper.recover()
    running.run(job.pk)
    job.refresh_from_db()
    assert (job.status, job.attempt, job.stored) == ("done", 2, ["answer"])


def test_a_worker_that_still_beats_keeps_its_job(job_that):
    job_that(None)
    Job.objects.update(status="running", heartbeat_at=timezone.now())
    keeper.recover()
    assert Job.objects.get().status == "running"


def test_a_worker_taken_for_dead_cannot_store_over_its_successor(job_that):
    attempts = iter(["slow", "successor"])

    def work(progress):
        if (attempt := next(attempts)) == "slow":
            fall_silent()
            keeper.recover()
            running.run(job.pk)
        return attempt

    job = job_that(work)
    running.run(job.pk)
    assert job.stored == ["successor"]


def test_a_job_that_kills_its_worker_is_not_tried_for_ever(job_that):
    job_that(None)
    fall_silent(attempt=keeper.MOST_ATTEMPTS)
    keeper.recover()
    assert (Job.objects.get().status, Job.objects.get().failure_code) == ("failed", "worker_died")


def test_progress_is_seen_from_outside_and_cancelling_stops_the_work(transactional_db, job_that):
    stopped = threading.Event()

    def work(progress):
        try:
            wait_for(lambda: progress(0.25, "Drawing"))
        finally:
            stopped.set()

    job = job_that(work)
    keeper.wake()
    wait_for(Job.objects.filter(status="running", progress=0.25, step="Drawing").exists)
    running.cancel(job)
    assert stopped.wait(PATIENCE)
    keeper.wait_until_idle()
    assert (Job.objects.get().status, job.stored) == ("cancelled", [])
