"""Gunicorn's settings: `gunicorn --config python:smoltweb.gunicorn`. The hooks do what `smoltweb serve` does."""

import gc
import os
import sys
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.urls import reverse

from smoltweb import store
from smoltweb.management.console import Stop

wsgi_app = "smoltweb.wsgi:application"
# With threads, gunicorn's timeout ends a process that hangs, and never a long upload or export.
worker_class = "gthread"
threads = 8
# Each thread keeps a connection, and PostgreSQL allows 100 unless told otherwise.
workers = int(os.environ.get("WEB_CONCURRENCY") or min(max(os.cpu_count() or 2, 2), 4))
timeout = 120
graceful_timeout = 30
limit_request_line = 8190
# smoltweb.proxy alone decides whose forwarded headers count.
forwarded_allow_ips = ""
control_socket_disable = True
# A busy disk must not delay the heartbeat.
worker_tmp_dir = "/dev/shm" if Path("/dev/shm").is_dir() else None


def on_starting(arbiter: object) -> None:
    """Make the secret key and the tables once, before the processes that share them are forked."""
    try:
        store.start_django()
        store.make_data_folder()
        store.hold_open()
        store.connect()
        store.bring_up_to_date(even_a_server=True)
    except Stop as stop:
        print(stop, file=sys.stderr)
        sys.exit(stop.status)


def when_ready(arbiter: object) -> None:
    # Only once the port is ours, so that a second start does not end the link that the first printed.
    from smoltweb.accounts.first_admin import announcement

    if words := announcement(settings.PUBLIC_URL):
        print(words, flush=True)
    # Forked processes must not share this one's connection.
    connection.close()


def post_worker_init(worker: object) -> None:
    from smoltweb.jobs import keeper

    # Every view is imported before the first request, and no garbage collection need look through them again.
    reverse("healthz")
    gc.freeze()
    keeper.start()
