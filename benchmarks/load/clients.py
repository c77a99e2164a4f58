"""People who are signed in, as a browser or a phone would speak for them."""

import gzip
import json
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta
from http.client import HTTPConnection
from itertools import count
from statistics import quantiles
from typing import Any
from uuid import uuid4

from benchmarks.load.sizes import LINES_A_CHECK, SLUG

_CSRF_SECRET = "benchmark".ljust(32, "0")


class Failed(Exception):
    pass


@dataclass(frozen=True)
class Answer:
    seconds: float
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


@dataclass(frozen=True)
class Person:
    port: int
    owner: dict[str, Any]
    cookie: str

    def ask(self, address: str, content: object = None, method: str = "") -> Answer:
        """On a new connection, so that any of the server's processes may answer."""
        headers = {
            "Cookie": f"{self.cookie}; csrftoken={_CSRF_SECRET}",
            "X-CSRFToken": _CSRF_SECRET,
            "Accept-Encoding": "gzip",
            "Content-Type": "application/json",
        }
        sent = None if content is None else json.dumps(content).encode()
        began = time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=600)) as connection:
            connection.request(method or ("POST" if sent else "GET"), address, sent, headers)
            response = connection.getresponse()
            body = response.read()
        seconds = time.perf_counter() - began
        body = gzip.decompress(body) if response.getheader("Content-Encoding") == "gzip" else body
        if response.status not in (200, 202):
            raise Failed(f"{address} answered {response.status}: {body[:300]!r}")
        return Answer(seconds, body)

    def send(self, check: dict[str, Any]) -> Answer:
        """Returns only if the server says that it is stored."""
        answer = self.ask("/field/sync/", {"owner": self.owner, "records": [check]})
        if (said := answer.json()["answers"][0])["status"] != "stored":
            raise Failed(f"A check was not stored: {said}")
        return answer

    def start_run(self, analysis: int) -> str:
        return str(self.ask("/api/v1/runs/", {"analysis": analysis, "seed": 1}).json()["id"])


def new_checks(cast: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Sets of a minute, at each trap in turn, that follow the stored ones."""
    last, minute = datetime.fromisoformat(cast["last_check"]), timedelta(minutes=1)
    fish = [
        {"species": "coho", "count": 1, "life_stage": "smolt", "fork_length_mm": 70 + at}
        for at in range(LINES_A_CHECK)
    ]
    for turn in count():
        for trap in cast["traps"]:
            start, end = ((last + at * minute).isoformat() for at in (turn, turn + 1))
            readings = [{"variable": "gauge", "value": 90}, {"variable": "water_temp", "value": 8}]
            entry = {"trap": trap, "start": start, "end": end, "catch": fish, "readings": readings}
            yield {"id": str(uuid4()), "program": SLUG, "kind": "set", "entry": entry}


def percentile_95(seconds: list[float]) -> float:
    return quantiles(seconds, n=20, method="inclusive")[-1] if len(seconds) > 1 else seconds[0]
