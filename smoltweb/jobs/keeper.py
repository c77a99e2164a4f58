"""See that every waiting job reaches a worker, and that none is left with a dead one."""

import logging
import os
import threading
import time
from uuid import UUID

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import F
from django.db.models.functions import Now
from django.utils.module_loading import import_string

from fieldlog.models import Program
from smoltweb.jobs import presence, running, sending
from smoltweb.jobs.models import Job
from smoltweb.jobs.outages import is_passing, patiently
from smoltweb.jobs.timing import DEAD_AFTER, GIVE_UP_SECONDS, SWEEP_SECONDS

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
# Named rather than imported, since it submits jobs.
_SWEEP_SEASONS = "smoltweb.workbench.refreshing.sweep"
_LONGEST_WAIT_SECONDS = 1

_wanted = threading.Event()
_awake = threading.Lock()


def _start_afresh() -> None:
    """A process forked while the lock was held would wait for a thread that it does not have."""
    global _wanted, _awake
    _wanted, _awake = threading.Event(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)


def why_no_more(user: User | None) -> str:
    """Why this person may not add to the queue, if they may not. Jobs that nobody asked for are not counted."""
    most = settings.JOB_MOST_WAITING
    if user is None or Job.objects.filter(status=Job.Status.QUEUED, created_by=user).count() < most:
        return ""
    return (
        f"You have as many jobs waiting as one person may ({most:,}). Let some finish, or cancel some, "
        "and ask again."
    )


def submit(kind: str, program: Program, user: User | None) -> Job:
    """Store a job. It starts once the caller's transaction has committed."""
    job = Job.objects.create(kind=kind, program=program, created_by=user)
    transaction.on_commit(wake)
    return job


def wake() -> None:
    """Have a thread see to the waiting jobs. A request never waits on the work, or on Redis."""
    _wanted.set()
    if _awake.acquire(blocking=False):
        threading.Thread(target=_see_to_waiting_jobs, name="jobs", daemon=True).start()


def wait_until_idle() -> None:
    with _awake:
        pass


def start() -> None:
    """Keep watch for as long as this process lives."""
    if not settings.REDIS_URL:
        presence.Presence(slots=1, in_server=True).start()
    threading.Thread(target=_keep_watch, name="job keeper", daemon=True).start()


def recover() -> None:
    """Queue again the jobs whose worker has died, unless the job itself seems to be what kills them."""
    silent = Job.objects.filter(status=Job.Status.RUNNING, heartbeat_at__lt=Now() - DEAD_AFTER)
    if not silent.exists():
        return
    reason = f"Its worker stopped {MOST_ATTEMPTS} times while doing this job. It may need more memory than there is."
    asked_at = time.monotonic()
    with transaction.atomic():
        # No heartbeat can be written while an import holds SQLite's lock, so a wait for it excuses silence.
        if time.monotonic() - asked_at > _LONGEST_WAIT_SECONDS:
            return
        # On PostgreSQL, a job's row is locked by a live worker for as long as it stores the outcome.
        dead = silent.filter(
            pk__in=[*silent.select_for_update(skip_locked=True).values_list("pk", flat=True)]
        )
        running.fail(dead.filter(attempt__gte=F("interruptions") + MOST_ATTEMPTS), "worker_died", reason)
        running.queue_again(dead)


def end_overrun(job_id: UUID | str) -> None:
    """End a job whose process was killed for its time, so that it is not taken for one whose worker died."""
    overrun = Job.objects.filter(pk=job_id, status=Job.Status.RUNNING, worker=presence.name())
    try:
        patiently(lambda: running.fail_for_time(overrun))
    finally:
        connection.close()


def _keep_watch() -> None:
    in_touch = False
    while True:
        try:
            # No worker can beat while the database is away, so each gets one sweep to be heard again.
            if in_touch:
                recover()
            connection.ensure_connection()
            in_touch = True
            wake()
            import_string(_SWEEP_SEASONS)()
        except Exception as error:
            if is_passing(error):
                in_touch = False
                logger.warning("Could not look over the jobs; trying again shortly: %s", error)
            else:
                logger.exception("Could not look over the jobs; trying again shortly")
        finally:
            connection.close()
        time.sleep(SWEEP_SECONDS)


def _see_to_waiting_jobs() -> None:
    try:
        while _wanted.is_set():
            _wanted.clear()
            sending.send_waiting() if settings.REDIS_URL else _run_here()
    except Exception as error:
        logger.warning("Jobs are waiting, and will be tried again shortly: %s", error)
    finally:
        connection.close()
        _awake.release()
    # A job submitted between the last look and the release would otherwise wait for the next sweep.
    if _wanted.is_set():
        wake()


def _run_here() -> None:
    while job := Job.objects.filter(status=Job.Status.QUEUED).first():
        # A thread cannot be killed, but one that overruns can be left behind: its claim has gone.
        thread = threading.Thread(target=_run_in_thread, args=[job.pk], name="job", daemon=True)
        thread.start()
        thread.join(min(GIVE_UP_SECONDS, threading.TIMEOUT_MAX))
        if Job.objects.filter(pk=job.pk, status=Job.Status.QUEUED, attempt=job.attempt).exists():
            return  # it could not even be claimed, so trying again at once would only spin


def _run_in_thread(job_id: UUID) -> None:
    try:
        running.run(job_id)
    except Exception:
        logger.exception("Job %s could not be seen to; trying again shortly", job_id)
    finally:
        connection.close()
