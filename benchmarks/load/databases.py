"""The simulated databases, which are built once and kept, and the copies that measurements write to."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg

from benchmarks.load.sizes import Size

# The last season is in progress for only so long.
_KEPT_DAYS = 20


@dataclass(frozen=True)
class Store:
    """A database, and the environment of every process that uses it."""

    size: Size
    env: dict[str, str]

    def prepare(self, *words: str) -> Any:
        command = [sys.executable, "-m", "benchmarks.load.prepare", *words]
        env = self.env | {"REDIS_URL": ""}
        return json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)

    def rows(self, query: str, *values: Any) -> list[Any]:
        with psycopg.connect(self.env["DATABASE_URL"]) as connection:
            return connection.execute(query, values).fetchall()


def kept_name(size: Size) -> str:
    return f"smoltweb_load_{size.name}"


def _recipe(size: Size) -> str:
    return hashlib.sha256(
        Path(__file__).with_name("records.sql").read_bytes() + f"{size!r} {size}".encode()
    ).hexdigest()


@contextmanager
def _store(size: Size, postgres: str, name: str, redis: str) -> Iterator[Store]:
    with tempfile.TemporaryDirectory() as folder:
        # None of the user's own settings: a public address or a mail server has no place here.
        env = {name: value for name, value in os.environ.items() if not name.startswith("SMOLTWEB_")}
        env |= {
            "DATABASE_URL": urlsplit(postgres)._replace(path=f"/{name}").geturl(),
            "REDIS_URL": redis,
            "SMOLTWEB_DATA": folder,
            "SMOLTWEB_QUEUE": name,
            "SMOLTWEB_SECRET_KEY": uuid4().hex * 2,
        }
        yield Store(size, env)


def make_ready(size: Size, postgres: str, *, rebuild: bool) -> None:
    """Build the kept database unless it is fit for use, and bring its tables and estimates up to date."""
    name, today = kept_name(size), datetime.now(UTC).date()
    with psycopg.connect(postgres, autocommit=True) as admin, _store(size, postgres, name, "") as store:
        note = "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = %s"
        found = admin.execute(note, [name]).fetchone()
        recipe, _, built = (found[0] or "" if found else "").partition(" ")
        if rebuild or recipe != _recipe(size) or (today - date.fromisoformat(built)).days > _KEPT_DAYS:
            print(f"Building {name}: {size}.", file=sys.stderr)
            admin.execute(f"DROP DATABASE IF EXISTS {name}")
            admin.execute(f"CREATE DATABASE {name}")
            store.prepare("build", size.name)
            admin.execute(f"COMMENT ON DATABASE {name} IS '{_recipe(size)} {today}'")
        store.prepare("settle")


@contextmanager
def copy_of(size: Size, postgres: str, redis: str) -> Iterator[Store]:
    from redis import Redis

    name = f"smoltweb_benchmark_{uuid4().hex}"
    with psycopg.connect(postgres, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {kept_name(size)}")
        try:
            with _store(size, postgres, name, redis) as store:
                yield store
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
            with Redis.from_url(redis) as queue:
                queue.delete(name, f"_kombu.binding.{name}")
