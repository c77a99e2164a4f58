"""Hand the ids of waiting jobs to Redis, which may be away, or may have lost what it was given."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.db.models.functions import Now

from smoltweb.jobs.models import Job
from smoltweb.jobs.timing import RESEND_AFTER

_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 2}


def send_waiting() -> None:
    waiting = Job.objects.filter(status=Job.Status.QUEUED)
    unsent, sent = waiting.filter(sent_at=None), waiting.exclude(sent_at=None)
    overdue = sent.filter(sent_at__lt=Now() - RESEND_AFTER).order_by("sent_at")
    if not (unsent.exists() or overdue.exists()):
        return
    from smoltweb.celery import run_job

    with _redis() as redis:
        # The queue is first in, first out, so any that it lacks are those sent longest ago.
        # Sending only those keeps it no longer than the list of waiting jobs, however long they wait.
        lost = max(0, sent.count() - _length(redis))
        for job in [*overdue[:lost], *unsent]:
            # Of several processes, one sends. Should it then fail, the message counts as lost.
            if waiting.filter(pk=job.pk, sent_at=job.sent_at).update(sent_at=Now()):
                run_job.apply_async([str(job.pk)], retry=False, connection=redis)


def redis_answers() -> bool:
    try:
        with _redis() as redis:
            _length(redis)
    except Exception:  # Redis's client, Kombu and the socket each have errors of their own
        return False
    return True


@contextmanager
def _redis() -> Iterator[Any]:
    """A new connection, as one from a pool may have died with an earlier Redis."""
    from smoltweb.celery import app

    with app.connection_for_write(transport_options=_TIMEOUTS) as redis:
        redis.ensure_connection(max_retries=0)
        yield redis


def _length(redis: Any) -> int:
    return int(redis.default_channel.queue_declare(queue=settings.JOB_QUEUE).message_count)
