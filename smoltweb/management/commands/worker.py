"""`smoltweb worker`: do jobs from Redis."""

import os
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from smoltweb.jobs import keeper, presence, timing

# Jobs run side by side, one a core, and threads within each would only fight for the same cores.
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Command(BaseCommand):
    help = "Do jobs from the Redis queue. Needs DATABASE_URL and REDIS_URL."
    # They load NumPy, which reads its number of threads only once. Celery runs them later.
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, default=os.cpu_count() or 1, help="jobs at once (default: one a core)"
        )
        parser.add_argument(
            "--check",
            action="store_true",
            help="start nothing; exit with 0 if a worker on this host is alive, and 1 if not",
        )
        # Released, and Django offers it only to a command that runs checks.
        parser.add_argument("--skip-checks", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, concurrency: int, check: bool, **options: Any) -> None:
        if check:
            self._check()
        elif not settings.REDIS_URL:
            raise CommandError(
                "REDIS_URL is not set. Without it no worker is needed: `smoltweb serve` does the jobs itself.",
                returncode=2,
            )
        elif concurrency < 1:
            raise CommandError("--concurrency must be at least 1.", returncode=2)
        else:
            self._work(concurrency)

    def _check(self) -> None:
        worker = presence.alive_on_this_host().first()
        if worker is None:
            lately = timing.in_words(settings.JOB_SILENCE_SECONDS)
            raise CommandError(f"No worker on this host has been heard from in the last {lately}.")
        self.stdout.write(f"The worker {worker} is alive.")

    def _work(self, concurrency: int) -> None:
        if not any(map(os.environ.get, _BLAS_THREADS)):
            os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))

        from celery.signals import worker_ready

        from smoltweb.celery import app

        here = presence.Presence(slots=concurrency)

        def ready(**_: Any) -> None:
            here.start()
            keeper.start()
            self.stdout.write(f"Ready for jobs, {concurrency} at a time.")
            self.stdout.flush()

        worker_ready.connect(ready, weak=False)
        # Forked workers must not share this process's connection.
        connection.close()
        # Windows cannot fork.
        pool = "threads" if os.name == "nt" else "prefork"
        flags = [f"--pool={pool}", f"--concurrency={concurrency}", f"--time-limit={timing.GIVE_UP_SECONDS}"]
        flags += ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
        try:
            app.worker_main(["--quiet", "worker", *flags])
        finally:
            here.leave()
