"""What has changed since a client last asked.

Times cannot say, since a write is stamped before it commits. History can: a program's revisions are numbered
under its lock, so they become visible in the order of their ids. That holds only within a program, so a cursor
names the last revision seen of each.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID, uuid5

from django.db.models import Exists, Max, Min, OuterRef, Q, Subquery
from rest_framework.exceptions import ValidationError

from fieldlog.models import FieldRecord, Program, Reading, Release, Revision, Season, Site, Trap, TrapSet

_CURSOR = re.compile(r"c(_[0-9]{1,18}-[0-9]{1,12})*")


@dataclass(frozen=True)
class Changes:
    ids: list[UUID]  # of records that may have changed, the oldest change first
    cursor: str
    more: bool


def changes_since(since: str, model: type[FieldRecord], programs: list[int], most: int) -> Changes:
    """`since` is a cursor or a time. At most `most` revisions are read."""
    seen = _from_cursor(since) if _CURSOR.fullmatch(since) else _from_time(_time(since), programs)
    seen = {program: seen[program] for program in programs if program in seen}
    unseen = Q(pk__in=[])
    for program in programs:
        unseen |= Q(program=program, pk__gt=seen.get(program, 0))
    # A check holds readings, and recaptures that make a release's total.
    kinds = [model.KIND, TrapSet.KIND] if model in (Reading, Release) else [model.KIND]
    later = Revision.objects.filter(
        record_id=OuterRef("record_id"), kind=OuterRef("kind"), version__gt=OuterRef("version")
    )
    latest = Revision.objects.filter(unseen, ~Exists(later), kind__in=kinds).order_by("id")
    found = list(latest.values_list("pk", "program", "kind", "record_id")[: most + 1])
    page = found[:most]
    seen |= {program: pk for pk, program, _, _ in page}
    checks = [record for _, _, kind, record in page if kind != model.KIND]
    ids = [*(record for _, _, kind, record in page if kind == model.KIND), *_held_by(checks, model)]
    return Changes(list(dict.fromkeys(ids)), _cursor(seen.values()), len(found) > most)


def state_of(programs: list[int]) -> list[Any]:
    """Differs whenever a list of the programs' records may.

    A data version alone will not do, since a store that went back to an earlier copy counts up to it again.
    """
    latest = Revision.objects.filter(program=OuterRef("pk")).order_by("-id").values("at")[:1]
    versions = Program.objects.filter(pk__in=programs).values_list(
        "pk", "slug", "created_at", "data_version", Subquery(latest)
    )
    # These have no history, and decide a record's trap day and which filters it meets.
    set_up = (model._default_manager.filter(program__in=programs) for model in (Site, Trap, Season))
    return [*versions.order_by("pk"), *([*rows.order_by("pk").values_list()] for rows in set_up)]


def _held_by(checks: list[UUID], model: type[FieldRecord]) -> Iterable[UUID]:
    """What any version of the checks has held, since a correction may have taken it away."""
    history = Revision.objects.filter(kind=TrapSet.KIND, record_id__in=checks)
    part = "document__readings" if model is Reading else "document__catch"
    rows: Any = history.values_list("record_id", part)
    for check, lines in rows:
        for line in lines or ():
            if model is Reading:
                yield uuid5(check, line["variable"])
            elif "release" in line:
                yield UUID(line["release"])


def _mark(pk: int, at: datetime) -> str:
    # With its time, since a store that was restored from a backup gives out the same ids again.
    return f"{pk}-{int(at.timestamp())}"


def _cursor(revisions: Iterable[int]) -> str:
    rows = Revision.objects.filter(pk__in=list(revisions)).values_list("pk", "at")
    return "_".join(["c", *(_mark(*row) for row in rows)])


def _from_cursor(cursor: str) -> dict[int, int]:
    marks = set(cursor.split("_")[1:])
    rows = Revision.objects.filter(pk__in=[int(mark.split("-")[0]) for mark in marks])
    known = list(rows.values_list("program", "pk", "at"))
    if {_mark(pk, at) for _, pk, at in known} != marks:
        message = "This cursor is from another store, or from before a restore. Start again from a time."
        raise ValidationError({"updated_since": message}, "unknown_cursor")
    return {program: pk for program, pk, _ in known}


def _time(text: str) -> datetime:
    try:
        # A + that was not escaped arrives as a space.
        moment = datetime.fromisoformat(re.sub(r"(:[0-9.]+) ([0-9:]+)$", r"\1+\2", text))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        message = "Give the cursor of your last answer, or a time such as 2024-05-31T09:00:00Z."
        raise ValidationError({"updated_since": message}) from None


def _from_time(moment: datetime, programs: list[int]) -> dict[int, int]:
    """The last revision of each program before its first at or after the moment."""
    history = Revision.objects.filter(program__in=programs).order_by().values("program")
    ends = history.annotate(first=Min("pk", filter=Q(at__gte=moment)), last=Max("pk"))
    before = Q(pk__in=[])
    for program, first, last in ends.values_list("program", "first", "last"):
        before |= Q(program=program, pk__lt=first or last + 1)
    return dict(history.filter(before).annotate(last=Max("pk")).values_list("program", "last"))
