"""Small made-up seasons and tables, and ways to read a result. Day 1 is Monday 6 May 2024."""

import csv
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest

from estimation import (
    CatchLine,
    DayShare,
    EstimationError,
    Release,
    Season,
    Strata,
    Totals,
    Trap,
    TrapSet,
    estimate,
    read_table,
)
from tests.processes import TABLES

TRAP = Trap(name="Screw", site="Mill")


def at(day, hour=0):
    return datetime(2024, 5, 5, tzinfo=UTC) + timedelta(days=day, hours=hour)


def iso(day):
    return at(day).date().isoformat()


def fish(count, species="coho", **details):
    return CatchLine(species=species, count=count, **details)


def trap_set(day, *catch, hours=(0, 24), trap="Screw", **details):
    return TrapSet(
        id=str(uuid4()),
        trap=trap,
        start=at(day, hours[0]),
        end=at(day, hours[1]),
        days=details.pop("days", (DayShare(at(day).date(), hours[1] - hours[0]),)),
        catch=tuple(line if isinstance(line, CatchLine) else fish(line) for line in catch),
        **details,
    )


def days(*counts, first=1, **details):
    """A set a day. None is a day not fished."""
    return [
        trap_set(day, status="not_fished", **details) if count is None else trap_set(day, count, **details)
        for day, count in enumerate(counts, first)
    ]


def release(day, released=100, recaptured=None, *, hour=0, **details):
    details = {"id": str(uuid4()), "trap": "Screw", "species": "coho", **details}
    return Release(
        released_at=at(day, hour), day=at(day).date(), released=released, recaptured=recaptured, **details
    )


def season(sets, releases=(), traps=(TRAP,)):
    return Season(traps=tuple(traps), sets=tuple(sets), releases=tuple(releases))


def table(*rows):
    """Rows of (released, recaptured, unmarked), labelled from 1."""
    return Strata(tuple(str(number + 1) for number in range(len(rows))), *zip(*rows, strict=True))


def totals(*counts):
    return Totals(("2024",), *((count,) for count in counts))


def published(name):
    header, *rows = csv.reader((TABLES / f"{name}.csv").read_text().splitlines())
    return read_table(header, rows)


def run(data, method="ratio", **options):
    return estimate(method, data, {"interval": "normal", "replicates": 500, **options}, seed=1)


def refusal(data, method, **options):
    with pytest.raises(EstimationError) as refused:
        run(data, method, **options)
    return refused.value.code


def column(rows, name):
    return [row[name] for row in rows]


def warned(result):
    return set(column(result.warnings, "code"))


def status(result, code):
    return next(check["status"] for check in result.checks if check["code"] == code)
