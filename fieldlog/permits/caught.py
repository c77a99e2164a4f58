"""A season's catch totalled by kind of fish, without adding up every line again after each check.

Each process keeps every check's totals, and reads again only the checks that history has named since. No
change is missed, as a program's revisions are numbered under its lock.
"""

import threading
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet, Sum

from fieldlog.models import CatchLine, Program, Revision, TrapSet

KIND_OF_FISH = ("species", "run", "origin", "life_stage")
_MEASURES = ("handled", "killed", "recaptured")
_MOST_KEPT = 16
_MOST_CHANGES = 500

# By kind of fish and share of the catch examined: the checks, then each measure. Whole numbers, so that
# taking a check away leaves exactly what there was without it.
_Totals = dict[tuple[Any, ...], tuple[int, ...]]


@dataclass(frozen=True)
class _Tally:
    # With its time, since a store that was restored from a backup gives out the same ids again.
    last_revision: tuple[int, datetime]
    by_check: dict[UUID, _Totals]
    totals: _Totals


_kept: dict[object, _Tally] = {}
_keeping = threading.Lock()


def caught_in(program: Program, within: Q) -> list[dict[str, Any]]:
    """Of the checks `within`: a row for each kind of fish and share examined, expanded to the whole catch."""
    # Read before the checks, so that one which arrives in between is read twice and not never.
    newest = Revision.objects.filter(program=program).values_list("pk", "at").last()
    if newest is None:
        return []
    key = (program.pk, program.created_at, within)
    tally = _brought_up_to(newest, _kept.get(key), program, TrapSet.objects.live().filter(within))
    with _keeping:
        _kept.pop(key, None)
        _kept[key] = tally
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return [
        dict(zip(KIND_OF_FISH, kind, strict=True))
        | {name: fish / share for name, fish in zip(_MEASURES, measures, strict=True)}
        for (*kind, share), (checks, *measures) in tally.totals.items()
        if checks
    ]


def _brought_up_to(
    newest: tuple[int, datetime], old: _Tally | None, program: Program, checks: QuerySet[TrapSet]
) -> _Tally:
    if old and old.last_revision == newest:
        return old
    changed = _changed_since(old.last_revision, program) if old else None
    if old and changed is not None:
        by_check, totals = dict(old.by_check), dict(old.totals)
        for pk in changed:
            _add(totals, by_check.pop(pk, {}), -1)
        checks = checks.filter(pk__in=changed)
    else:
        by_check, totals = {}, {}
    for pk, of_check in _read(checks).items():
        by_check[pk] = of_check
        _add(totals, of_check, 1)
    return _Tally(newest, by_check, totals)


def _changed_since(revision: tuple[int, datetime], program: Program) -> set[UUID] | None:
    """None if it is quicker, or safer, to start again."""
    history = Revision.objects.filter(program=program, pk__gte=revision[0])
    rows = list(history.values_list("pk", "at", "kind", "record_id")[:_MOST_CHANGES])
    if not rows or rows[0][:2] != revision or len(rows) == _MOST_CHANGES:
        return None
    return {record for _, _, kind, record in rows[1:] if kind == TrapSet.KIND}


def _read(checks: QuerySet[TrapSet]) -> dict[UUID, _Totals]:
    lines: Any = CatchLine.objects.filter(trap_set__in=checks.values("pk")).order_by()
    rows = lines.values_list("trap_set", *KIND_OF_FISH, "trap_set__catch_share").annotate(
        Sum("count"), Sum("dead"), again=Sum("count", filter=Q(release__isnull=False), default=0)
    )
    found: dict[UUID, _Totals] = defaultdict(dict)
    for pk, *kind, handled, killed, recaptured in rows:
        found[pk][tuple(kind)] = (1, handled, killed, recaptured)
    return found


def _add(totals: _Totals, more: _Totals, sign: int) -> None:
    for kind, numbers in more.items():
        before = totals.get(kind, (0,) * len(numbers))
        totals[kind] = tuple(old + sign * new for old, new in zip(before, numbers, strict=True))
