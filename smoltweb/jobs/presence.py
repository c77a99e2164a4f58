"""Which workers there are. It is kept in the database, so it is known with Redis down or absent."""

import logging
import os
import socket
import threading
from contextlib import suppress
from datetime import timedelta

from django.db import Error, connection
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from smoltweb import __version__
from smoltweb.jobs.models import Worker
from smoltweb.jobs.timing import DEAD_AFTER, SWEEP_SECONDS

logger = logging.getLogger(__name__)

FORGOTTEN_AFTER = timedelta(days=1)

# A worker's forked processes inherit this, and so claim jobs in its name.
_worker_name = ""


def name() -> str:
    return _worker_name or f"{socket.gethostname()}:{os.getpid()}"


def alive() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gte=Now() - DEAD_AFTER)


def alive_on_this_host() -> QuerySet[Worker]:
    return alive().filter(name__startswith=f"{socket.gethostname()}:", in_server=False)


class Presence(threading.Thread):
    """Says at every sweep that this process does jobs."""

    def __init__(self, slots: int, *, in_server: bool = False) -> None:
        global _worker_name
        super().__init__(name="worker presence", daemon=True)
        _worker_name = name()
        self._facts = {"slots": slots, "in_server": in_server, "version": __version__}
        self._over = threading.Event()

    def run(self) -> None:
        while not self._over.is_set():
            try:
                self._beat()
            except Error as error:
                logger.warning("Could not note that this worker is alive: %s", error)
                connection.close()
            self._over.wait(SWEEP_SECONDS)
        with suppress(Error):
            Worker.objects.filter(name=name()).delete()
        connection.close()

    def leave(self) -> None:
        """A worker that was asked to stop is not listed as lost."""
        self._over.set()
        if self.is_alive():
            self.join(timeout=10)

    def _beat(self) -> None:
        if not Worker.objects.filter(name=name()).update(seen_at=Now(), **self._facts):
            # A server is stopped and started as a matter of course, so its silence is no news.
            gone = Q(seen_at__lt=Now() - FORGOTTEN_AFTER) | Q(in_server=True, seen_at__lt=Now() - DEAD_AFTER)
            Worker.objects.filter(gone).delete()
            Worker.objects.create(name=name(), seen_at=Now(), **self._facts)
