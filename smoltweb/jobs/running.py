"""The one job function: claim a job, work with a heartbeat, and finish it exactly once."""

import logging
import threading
from collections.abc import Callable
from time import monotonic
from uuid import UUID

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils.module_loading import import_string

from smoltweb.jobs import presence, timing
from smoltweb.jobs.models import Job
from smoltweb.jobs.outages import is_passing, patiently

logger = logging.getLogger(__name__)

Progress = Callable[[float, str], None]
# A kind's work returns a function that stores its outcome, which commits together with the job's end.
Store = Callable[[], None]
WORK = {
    "preview": "smoltweb.imports.previewing.preview",
    "import": "smoltweb.imports.storing.run",
    "run": "smoltweb.analyses.runs.compute",
    "refresh": "smoltweb.workbench.refreshing.refresh",
}

MOST_INTERRUPTIONS = 10

_REPORT_SECONDS = 0.4


class JobFailed(Exception):
    """The job cannot succeed, for a reason that its owner can read and act on."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(reason)
        self.code = code


class _ClaimLost(Exception):
    """The job was cancelled, ran out of time, or was given to another worker."""


def run(job_id: UUID | str) -> None:
    """Do a waiting job. Safe to call any number of times, from anywhere."""
    job = patiently(Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).first)
    if job is None or not patiently(lambda: _claim(job)):
        return
    mine = Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempt=job.attempt + 1)
    try:
        with _Heartbeat(mine) as progress:
            store = import_string(WORK[job.kind])(job, progress)
        with transaction.atomic():
            if mine.update(status=Job.Status.DONE, progress=1, step="", finished_at=Now()):
                store()
    except _ClaimLost:
        pass
    except Exception as error:
        _settle(job, mine, error)


def _settle(job: Job, mine: QuerySet[Job], error: Exception) -> None:
    """If the outcome was committed and only the answer was lost, `mine` is empty and this changes nothing."""
    if isinstance(error, JobFailed):
        code, reason = error.code, str(error)
    elif not is_passing(error):
        logger.error("Job %s failed", job.pk, exc_info=error)
        code = "fault"
        reason = (
            f"Smoltweb met a fault of its own ({type(error).__name__}: {error}). The server's log has more."
        )
    elif job.interruptions + 1 >= MOST_INTERRUPTIONS:
        code = "database_lost"
        reason = f"The database went away {MOST_INTERRUPTIONS} times during this job. Its log may say why."
    else:
        logger.warning("Job %s lost the database, and will start again: %s", job.pk, error)
        patiently(lambda: queue_again(mine, interruptions=F("interruptions") + 1))
        return
    patiently(lambda: fail(mine, code, reason))


def queue_again(jobs: QuerySet[Job], **more: object) -> None:
    jobs.update(status=Job.Status.QUEUED, sent_at=None, progress=0, step="", **more)


def fail(jobs: QuerySet[Job], code: str, reason: str) -> None:
    # A reason may quote a user's file, and a character that cannot be stored would leave the job unended.
    reason = reason.replace("\x00", "").encode(errors="replace").decode()
    jobs.update(status=Job.Status.FAILED, failure_code=code, failure=reason, finished_at=Now())


def fail_for_time(jobs: QuerySet[Job]) -> None:
    reason = (
        f"This job was stopped at its time limit of {timing.in_words(settings.JOB_TIME_LIMIT_SECONDS)}. "
        "Ask for less at a time, or ask the server's admin to raise the limit."
    )
    fail(jobs, "time_limit", reason)


def cancel(job: Job) -> None:
    Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED).update(
        status=Job.Status.CANCELLED, finished_at=Now()
    )


def _claim(job: Job) -> bool:
    waiting = Job.objects.filter(pk=job.pk, status=Job.Status.QUEUED, attempt=job.attempt)
    return bool(
        waiting.update(
            status=Job.Status.RUNNING,
            attempt=F("attempt") + 1,
            worker=presence.name(),
            progress=0,
            started_at=Now(),
            heartbeat_at=Now(),
        )
    )


class _Heartbeat(threading.Thread):
    """Writes progress from a thread of its own, so a long calculation is never taken for a dead worker."""

    def __init__(self, mine: QuerySet[Job]) -> None:
        super().__init__(name="job heartbeat", daemon=True)
        self._mine = mine
        self._latest = (0.0, "")
        self._over = threading.Event()
        self._lost = False

    def __enter__(self) -> Progress:
        self.start()
        return self._note

    def __exit__(self, *exception: object) -> None:
        self._over.set()
        self.join()
        # Nothing can be reported while the outcome is stored, so the last step is, with a fresh beat.
        # It also waits out a database that is away, so that finished work is not thrown away.
        if exception[0] is None:
            patiently(self._beat)

    def _note(self, share_done: float, step: str) -> None:
        if self._lost:
            raise _ClaimLost
        self._latest = (share_done, step[:200])

    def _beat(self) -> None:
        share_done, step = self._latest
        self._lost = not self._mine.update(progress=share_done, step=step, heartbeat_at=Now())

    def run(self) -> None:
        written, written_at = self._latest, monotonic()
        deadline = written_at + settings.JOB_TIME_LIMIT_SECONDS
        while not self._lost and not self._over.wait(_REPORT_SECONDS):
            try:
                if monotonic() > deadline:
                    fail_for_time(self._mine)
                    self._lost = True
                elif self._latest != written or monotonic() - written_at >= timing.BEAT_SECONDS:
                    latest = self._latest
                    self._beat()
                    written, written_at = latest, monotonic()
            except Error:
                # A store that is busy or restarting is tried again in a moment.
                connection.close()
        connection.close()
