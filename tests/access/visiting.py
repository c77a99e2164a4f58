"""Send one row of the table as one visitor, see what it did, and undo it."""

import io
import re
import zipfile
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass
from string import Formatter
from typing import NamedTuple
from urllib.parse import urlsplit
from uuid import UUID

import pytest
from django.apps import apps
from django.conf import settings
from django.contrib import messages
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client

YES = "allowed"
LOGIN = "sent to sign in"

_WRITE = re.compile(r"\s*(INSERT|UPDATE|DELETE)", re.I)
# What differs between any two answers: the CSRF token, ids that a form makes up, and the time.
_CHANCE = re.compile(r"[A-Za-z0-9]{64}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d\d:\d\d[:.\d]*")


class Who(NamedTuple):
    """For each visitor: YES, LOGIN, or the status of the refusal."""

    manager: object
    crew: object
    biologist: object
    admin: object
    server_admin: object
    read_only: object
    outsider: object
    nobody: object


class File(NamedTuple):
    name: str
    text: str


@dataclass(frozen=True)
class Row:
    request: str  # the method and the address
    who: Who
    status: int = 200  # for those who are allowed
    body: dict | None = None
    changes: bool = True  # whether an allowed write stores anything
    as_json: bool = False  # the API always takes JSON
    first: Callable | None = None  # given the client and the ids, and undone with the request

    @property
    def method(self):
        return self.request.split()[0]

    @property
    def address(self):
        return self.request.split()[1]

    @property
    def is_api(self):
        return self.address.startswith("/api/")

    @property
    def placeholders(self):
        return list(dict.fromkeys(_named_in([self.address, self.body])))

    def path(self, world):
        return urlsplit(self.address.format_map(world.ours | world.others)).path


@dataclass(frozen=True)
class Answer:
    status: int
    location: str
    allow: str
    text: str  # the body, unpacked, with the messages for the next page
    complained: bool
    changed: list  # the tables that differ afterwards
    sent: list  # the ids in the request

    @property
    def outcome(self):
        return LOGIN if self.location.startswith("/login/?next=") else self.status

    @property
    def problems(self):
        """What a form or the API said was wrong, for the message of a failure."""
        lists = re.findall(r'class="(?:errorlist|querylist)".*?</ul>|^{"errors".*', self.text, re.S)
        return " ".join(re.sub(r"<.*?>|^class.*?>", " ", one) for one in lists)[:400]

    def without_echoes(self):
        text = f"{self.location} {self.text}"
        for value in (str(one) for one in self.sent if not isinstance(one, int)):
            for space in (" ", "+", "%20"):
                text = text.replace(value.replace(" ", space), "#")
        return text

    def gist(self):
        """All that a visitor could learn from it. Digits go, since a small id cannot be told from a count."""
        return self.status, re.sub(r"\d+", "#", _CHANCE.sub("#", self.without_echoes()))

    def shows(self, word, ids):
        """What it gives away of the program with this word and these ids."""
        text = self.without_echoes().lower()
        marks = [word, *(str(one) for one in ids.values() if isinstance(one, UUID))]
        return [text[max(0, at - 40) : at + 60] for mark in marks if (at := text.find(mark)) >= 0]


def report(faults):
    """Fail with every fault, not only the first."""
    if faults := list(faults):
        pytest.fail("\n".join(faults), pytrace=False)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def stored():
    """Every row of every table. In PostgreSQL an update moves a row, so order is left out."""
    with connection.cursor() as cursor:
        return {table: _rows_of(cursor, table) for table in _tables()}


def _tables():
    return [model._meta.db_table for model in apps.get_models(include_auto_created=True)]


def _rows_of(cursor, table):
    cursor.execute(f'SELECT * FROM "{table}"')
    return sorted(
        repr([bytes(cell) if isinstance(cell, memoryview) else cell for cell in row])
        for row in cursor.fetchall()
    )


class Visits:
    def __init__(self, world):
        self.world, self._client, self._at_first = world, Client(raise_request_exception=False), stored()

    def send(self, row, visitor, ids=None, *, method=None, by_session=False):
        """With our ids unless given others. The API gets the visitor's token, and pages their session."""
        visitor = self.world.visitors[visitor]
        ids = self.world.ours | (ids or {})
        me = {"me": visitor.user.pk, "my_name": visitor.user.username} if visitor.user else {}
        values = ids | self.world.others | {"me": 0, "my_name": ""} | me
        client, headers = self._client, {}
        client.cookies.clear()
        if visitor.session and (by_session or not row.is_api):
            client.cookies[settings.SESSION_COOKIE_NAME] = visitor.session
        elif visitor.token:
            headers["Authorization"] = f"Bearer {visitor.token}"
        statements = []

        def note(execute, sql, *more):
            if _WRITE.match(sql):
                statements.append(sql)
            return execute(sql, *more)

        with undone():
            before = self._at_first
            if row.first:
                row.first(client, values)
                before = stored()
            with connection.execute_wrapper(note):
                response = _request(client, method or row.method, row, values, headers)
                # A script is long, and the same for everyone.
                body = response.getvalue()[
                    : 1000 if "javascript" in response.get("Content-Type", "") else None
                ]
            written = [table for table in before if any(f'"{table}"' in sql for sql in statements)]
            with connection.cursor() as cursor:
                changed = [table for table in written if _rows_of(cursor, table) != before[table]]
        said = list(messages.get_messages(response.wsgi_request))
        return Answer(
            response.status_code,
            response.get("Location", ""),
            response.get("Allow", ""),
            " ".join([_unpacked(body), response.get("Content-Disposition", ""), *map(str, said)]),
            complained=any(one.level == messages.ERROR for one in said),
            changed=changed,
            sent=[ids[name] for name in row.placeholders if name in ids],
        )


def _request(client, method, row, values, headers):
    address, body = row.address.format_map(values), _filled(row.body or {}, values)
    if method in ("GET", "HEAD", "OPTIONS", "TRACE"):
        return client.generic(method, address, headers=headers)
    if method == "POST" and not (row.is_api or row.as_json):
        return client.post(address, body, headers=headers)
    return getattr(client, method.lower())(address, body, content_type="application/json", headers=headers)


def _filled(value, values):
    if isinstance(value, File):
        return SimpleUploadedFile(value.name, value.text.encode())
    if isinstance(value, dict):
        return {name: _filled(one, values) for name, one in value.items()}
    if isinstance(value, list):
        return [_filled(one, values) for one in value]
    if not isinstance(value, str):
        return value
    whole = values.get(value[1:-1]) if value.startswith("{") else None
    return whole if isinstance(whole, int) else value.format_map(values)


def _named_in(value):
    if isinstance(value, str):
        yield from (name for _, name, _, _ in Formatter().parse(value) if name)
    elif isinstance(value, dict | list):
        for one in value.values() if isinstance(value, dict) else value:
            yield from _named_in(one)


def _unpacked(body):
    if not body.startswith(b"PK"):
        return body.decode(errors="replace")
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        return " ".join(f"{name} {_unpacked(archive.read(name))}" for name in archive.namelist())
