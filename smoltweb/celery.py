"""Celery carries only a job's id. Its state and result live in the database."""

import os
import threading
from typing import Any

from celery import Celery
from celery.exceptions import TimeLimitExceeded
from celery.signals import task_failure
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "smoltweb.settings")

app = Celery("smoltweb", broker=settings.REDIS_URL)
app.conf.update(
    task_default_queue=settings.JOB_QUEUE,
    task_ignore_result=True,
    # A worker takes one job at a time, so that a long one holds no other back.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 5},
)


@app.task(name="smoltweb.run_job")
def run_job(job_id: str) -> None:
    # Imported late: Celery loads this module before Django's models.
    from smoltweb.jobs.running import run

    run(job_id)


@task_failure.connect
def _end_killed_job(exception: BaseException, args: list[str], **_: Any) -> None:
    """A job's heartbeat ends it at its time limit. This is for one that Celery had to kill before that."""
    if not isinstance(exception, TimeLimitExceeded):
        return
    from smoltweb.jobs import keeper

    # In a thread: Celery kills the process only after this returns, and till then it may hold the job's row.
    threading.Thread(target=keeper.end_overrun, args=args, name="job overrun", daemon=True).start()
