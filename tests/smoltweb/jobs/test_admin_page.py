from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from smoltweb.analyses import runs
from smoltweb.jobs import running
from smoltweb.jobs.models import Job, Worker

PAGE = "/server/jobs/"
NO_WORKER = "Jobs are waiting, and no worker is alive"


@pytest.fixture
def server_admin(client, db):
    client.force_login(User.objects.create(username="root", is_superuser=True))


def worker(name, silent_for=timedelta(0), **more):
    return Worker.objects.create(name=name, slots=2, seen_at=timezone.now() - silent_for, **more)


def test_it_shows_what_each_worker_does_and_why_jobs_failed(client, server_admin, trapped, biologist):
    worker("busy:1")
    worker("lost:1", timedelta(hours=2))
    worker("forgotten:1", timedelta(days=2))
    worker("restarted:1", timedelta(hours=2), in_server=True)
    run = runs.ask(trapped, "ratio", {}, biologist, name="<b>Coho</b>")
    Job.objects.update(status="running", worker="busy:1", step="Drawing", progress=0.4)
    Job.objects.create(kind="import", program=trapped.program, status="failed", failure="No <i>room</i>")
    text = " ".join(client.get(PAGE).text.split())
    busy, lost = text.partition("busy:1")[2].partition("<h2>")[0].split("lost:1")
    assert "Alive" in busy
    assert "&lt;b&gt;Coho&lt;/b&gt; (Test River)" in busy
    assert "Silent" in lost
    assert "2 hours ago" in lost
    for shown in ("Drawing… 40", run.get_absolute_url(), "No &lt;i&gt;room"):
        assert shown in text
    for hidden in ("forgotten:1", "restarted:1", NO_WORKER):
        assert hidden not in text


def test_it_warns_only_when_jobs_wait_and_no_worker_is_alive(client, server_admin, program):
    worker("lost:1", timedelta(minutes=2))
    assert NO_WORKER not in client.get(PAGE).text
    Job.objects.create(kind="run", program=program)
    assert NO_WORKER in client.get(PAGE).text
    worker("new:1")
    assert NO_WORKER not in client.get(PAGE).text


def test_cancelling_stops_only_a_job_that_has_not_ended(client, server_admin, program):
    for before, after, said in (("queued", "cancelled", "is cancelled"), ("done", "done", "already ended")):
        job = Job.objects.create(kind="run", program=program, status=before)
        assert said in client.post(reverse("server-job-cancel", args=[job.pk]), follow=True).text
        assert Job.objects.get(pk=job.pk).status == after


def test_the_admin_of_a_program_may_neither_look_nor_cancel(client, program, program_admin):
    job = Job.objects.create(kind="run", program=program)
    client.force_login(program_admin)
    assert client.get(PAGE).status_code == 403
    assert client.post(reverse("server-job-cancel", args=[job.pk])).status_code == 403
    assert Job.objects.get().status == "queued"


def test_a_long_queue_is_paged_and_takes_no_more_queries(client, server_admin, program, biologist):
    counts = []
    for number in (1, 30):
        for _ in range(2):
            running.fail(Job.objects.filter(kind="import"), "fault", "Broken")
            Job.objects.bulk_create(
                Job(kind=kind, program=program, created_by=biologist) for kind in ["run", "import"] * number
            )
        with CaptureQueriesContext(connection) as queries:
            text = client.get(PAGE).text
        counts.append(len(queries))
    assert counts[1] <= counts[0]
    assert "1 to 25 of 92 waiting" in text
    assert "26 to 32 of 32 failed" in client.get(PAGE + "?failed=2&waiting=junk").text
