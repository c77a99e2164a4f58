"""A job's time, a person's share of the queue, and how often a job may lose the database."""

import runpy
import sqlite3
import threading
from types import SimpleNamespace

import psycopg
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError

from smoltweb.analyses import runs
from smoltweb.analyses.models import Analysis
from smoltweb.imports.models import Import
from smoltweb.jobs import keeper, running
from smoltweb.jobs.models import Job
from tests.faults.daemons import wait_for
from tests.processes import ROOT


def raising(cause):
    def compute(job, progress):
        raise OperationalError(str(cause)) from cause

    return compute


def test_work_that_reports_is_stopped_at_the_time_limit(transactional_db, program, settings, monkeypatch):
    settings.JOB_TIME_LIMIT_SECONDS = 0.1
    monkeypatch.setattr(runs, "compute", lambda job, progress: wait_for(lambda: progress(0.5, "Drawing")))
    running.run(Job.objects.create(kind="run", program=program).pk)
    job = Job.objects.get()
    assert (job.status, job.failure_code) == ("failed", "time_limit")
    assert "time limit of 0.1 seconds" in job.failure


def test_a_thread_that_never_reports_is_left_behind_and_stores_nothing(
    transactional_db, program, settings, monkeypatch
):
    settings.JOB_TIME_LIMIT_SECONDS = 0.1
    monkeypatch.setattr(keeper, "GIVE_UP_SECONDS", 0.2)
    stuck, following = (Job.objects.create(kind="run", program=program) for _ in range(2))
    release, begun, stored = threading.Event(), {}, []

    def compute(job, progress):
        begun[job.pk] = threading.current_thread()
        if job == stuck:
            release.wait()
        return lambda: stored.append(job.pk)

    monkeypatch.setattr(runs, "compute", compute)
    try:
        wait_for(lambda: keeper.wake() or (following.pk in begun and stuck.pk in begun))
        wait_for(Job.objects.filter(pk=stuck.pk, status="failed", failure_code="time_limit").exists)
    finally:
        release.set()
        for thread in begun.values():
            thread.join()
    assert stuck.pk not in stored


def test_a_job_that_always_loses_the_database_is_not_tried_for_ever(program, work, monkeypatch):
    monkeypatch.setattr(runs, "compute", raising(psycopg.errors.AdminShutdown()))
    Job.objects.create(kind="run", program=program)
    for _ in range(running.MOST_INTERRUPTIONS + 2):
        work()
    job = Job.objects.get()
    assert (job.status, job.failure_code, job.attempt) == ("failed", "database_lost", 10)


def test_outages_are_not_counted_as_deaths(program):
    silent = {"status": "running", "heartbeat_at": "2000-01-01 00:00Z", "interruptions": 2}
    spared, spent = (Job.objects.create(program=program, attempt=attempt, **silent) for attempt in (4, 5))
    keeper.recover()
    assert dict(Job.objects.values_list("pk", "status")) == {spared.pk: "queued", spent.pk: "failed"}


def test_nobody_is_taken_for_dead_in_the_first_sweep_after_an_outage(transactional_db, monkeypatch):
    sweeps, judged = [], []

    def recover():
        judged.append(len(sweeps))
        if len(sweeps) == 1:
            raise OperationalError from psycopg.OperationalError()

    def sleep(seconds):
        sweeps.append(seconds)
        if len(sweeps) == 4:
            raise SystemExit

    monkeypatch.setattr(keeper, "recover", recover)
    monkeypatch.setattr(keeper, "time", SimpleNamespace(sleep=sleep))
    with pytest.raises(SystemExit):
        keeper._keep_watch()
    assert judged == [1, 3]


def _sqlite_error(code):
    error = sqlite3.OperationalError("from SQLite")
    error.sqlite_errorcode = code
    return error


@pytest.mark.parametrize(
    ("cause", "status"),
    [
        (psycopg.errors.DeadlockDetected(), "queued"),
        (_sqlite_error(sqlite3.SQLITE_BUSY), "queued"),
        (psycopg.errors.DiskFull(), "failed"),
        (_sqlite_error(sqlite3.SQLITE_FULL), "failed"),
    ],
)
def test_only_a_passing_trouble_of_the_database_starts_a_job_again(program, work, monkeypatch, cause, status):
    monkeypatch.setattr(runs, "compute", raising(cause))
    Job.objects.create(kind="run", program=program)
    work()
    assert Job.objects.get().status == status


def test_a_reason_that_no_database_could_store_still_ends_the_job(program):
    Job.objects.create(kind="run", program=program)
    running.fail(Job.objects.all(), "fault", "a\x00b\udc80")
    assert Job.objects.get().failure == "ab?"


def test_someone_with_too_many_jobs_waiting_is_refused_and_nobody_else_is(
    client, trapped, biologist, program_admin, settings
):
    settings.JOB_MOST_WAITING = 2
    analysis = runs.ask(trapped, "ratio", {}, biologist).analysis
    for user in (biologist, program_admin, None, None, None):
        runs.start(analysis, user)
    client.force_login(biologist)

    def ask():
        return client.post("/api/v1/runs/", {"season": trapped.pk, "method": "ratio"}, "application/json")

    refusal = ask()
    assert (refusal.status_code, refusal.json()["errors"][0]["code"]) == (400, "too_many_waiting")
    upload = {"timezone": "UTC", "files": SimpleUploadedFile("catch.csv", b"trap,date,species,count\n")}
    page = client.post(f"/p/{trapped.program.slug}/imports/", upload)
    assert page.status_code == 422
    assert "as many jobs waiting as one person may (2)" in page.text
    assert (Job.objects.count(), Analysis.objects.count(), Import.objects.count()) == (6, 1, 0)

    running.cancel(Job.objects.filter(created_by=biologist).first())
    assert ask().status_code == 202


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SMOLTWEB_JOB_TIME_LIMIT_SECONDS", "an hour"),
        ("SMOLTWEB_JOB_MOST_WAITING", "0"),
        ("SMOLTWEB_JOB_SWEEP_SECONDS", "inf"),
        ("SMOLTWEB_JOB_SILENCE_SECONDS", "5"),
    ],
)
def test_a_setting_that_makes_no_sense_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        runpy.run_path(str(ROOT / "smoltweb" / "settings" / "jobs.py"))
