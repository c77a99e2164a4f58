"""A PostgreSQL cluster and a Redis server of a test's own, which it may stop and start."""

import os
import random
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.conftest import skip_for_want_of
from tests.processes import PATIENCE


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return found


def _free_port():
    # Below those that the system hands out, so that nothing takes it while its server is down.
    while True:
        port = random.SystemRandom().randrange(20_000, 32_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


class _Daemon:
    def __init__(self, url, command, **how):
        self.url, self._command, self._how, self._process = url, command, how, None

    def start(self):
        if self._process is None:
            self._process = subprocess.Popen(
                self._command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **self._how
            )
            wait_for(lambda: self._process.poll() is not None or self._answers())
            assert self._process.poll() is None, f"{self._command[0]} did not start."

    def stop(self, how=signal.SIGINT):
        if self._process is not None:
            self._process.send_signal(how)
            self._process.wait(PATIENCE)
            self._process = None

    @contextmanager
    def down(self, how=signal.SIGINT):
        self.stop(how)
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def up(self):
        try:
            self.start()
            yield self
        finally:
            self.stop()


class _Postgres(_Daemon):
    """SIGINT is an ordinary shutdown, and SIGQUIT a crash from which it must recover."""

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url):
            return True


class _Redis(_Daemon):
    def _answers(self):
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url) as client:
            return client.ping()


def _postgres_programs():
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    if shutil.which("pg_config"):
        folders.insert(0, Path(subprocess.check_output(["pg_config", "--bindir"], text=True).strip()))
    found = next((folder for folder in folders if (folder / "initdb").exists()), None)
    if found is None:
        skip_for_want_of("PostgreSQL's initdb")
    return found


@contextmanager
def private_postgres():
    programs, port = _postgres_programs(), _free_port()
    with tempfile.TemporaryDirectory(prefix="smoltweb-postgres-") as folder:
        how = {"cwd": folder}
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root.
            how["user"] = "postgres"
            shutil.chown(folder, "postgres")
        first = ["--username=smoltweb", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        subprocess.run([programs / "initdb", folder, *first], check=True, stdout=subprocess.DEVNULL, **how)
        # Only its processes are killed, never the machine, so what it has written needs no flushing.
        options = ["--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off"]
        command = [programs / "postgres", "-D", folder, f"--port={port}", *options]
        with _Postgres(f"postgres://smoltweb@127.0.0.1:{port}/postgres", command, **how).up() as postgres:
            yield postgres


@contextmanager
def private_redis():
    """It saves nothing, so it comes back empty."""
    if not shutil.which("redis-server"):
        skip_for_want_of("redis-server")
    port = _free_port()
    with tempfile.TemporaryDirectory(prefix="smoltweb-redis-") as folder:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
        with _Redis(f"redis://127.0.0.1:{port}/0", command).up() as server:
            yield server
