"""The web server and the workers, started by the commands of the Dockerfile and docker-compose.yml."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from benchmarks.load.databases import Store

WEB_PROCESSES = 2
_PATIENCE_SECONDS = 900


def wait_until(happened: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not happened():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up waiting for {what}.")
        time.sleep(0.5)


@contextmanager
def _running(words: list[str], env: dict[str, str], **more: Any) -> Iterator["subprocess.Popen[str]"]:
    command = [sys.executable, "-m", *words]
    with subprocess.Popen(command, env=env, text=True, start_new_session=True, **more) as process:
        try:
            yield process
        finally:
            # With its children. Their database is a copy that is about to be dropped.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def web_server(store: Store) -> Iterator[int]:
    """Gives its port, at which requests wait until the server is up."""
    with ExitStack() as stack:
        # Gunicorn is left the only holder, so that a request fails if it has not started.
        with socket.create_server(("127.0.0.1", 0), backlog=256) as listener:
            port, number = listener.getsockname()[1], listener.fileno()
            words = ["gunicorn", "--config", "python:smoltweb.gunicorn", "--bind", f"fd://{number}"]
            env = store.env | {"WEB_CONCURRENCY": str(WEB_PROCESSES)}
            quiet = [*words, "--log-level", "warning"]
            stack.enter_context(_running(quiet, env, pass_fds=[number], stdout=subprocess.DEVNULL))
        yield port


@contextmanager
def workers(store: Store, count: int) -> Iterator[None]:
    """Each does one job at a time."""
    with ExitStack() as stack:
        words = ["smoltweb", "worker", "--concurrency", "1"]
        started = [
            stack.enter_context(_running(words, store.env, stdout=subprocess.PIPE)) for _ in range(count)
        ]
        for process in started:
            if not any("Ready for jobs" in line for line in process.stdout or ()):
                raise SystemExit("A worker did not start.")
        yield
