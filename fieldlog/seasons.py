"""Which records fall in a range of trap days. Each site has its own clock."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Q, QuerySet

from fieldlog.models import Program, Reading, Release, Season, Trap, TrapSet


def _between(program: Program, first: date, last: date, column: str, *, ending: bool) -> Q:
    return _at_traps(program.traps.select_related("site"), first, last, column, ending=ending)


def _at_traps(traps: Iterable[Trap], first: date, last: date, column: str, *, ending: bool) -> Q:
    after, before = ("gt", "lte") if ending else ("gte", "lt")
    within = Q(pk__in=[])
    for trap in traps:
        clock = trap.site.clock
        within |= Q(
            trap=trap,
            **{f"{column}__{after}": clock.start_of(first), f"{column}__{before}": clock.end_of(last)},
        )
    return within


def sets_between(program: Program, first: date, last: date) -> Q:
    return _between(program, first, last, "end", ending=True)


def releases_between(program: Program, first: date, last: date) -> Q:
    return _between(program, first, last, "released_at", ending=False)


def sets_and_releases_between(program: Program, first: date, last: date) -> tuple[Q, Q]:
    traps = list(program.traps.select_related("site"))
    sets = _at_traps(traps, first, last, "end", ending=True)
    return sets, _at_traps(traps, first, last, "released_at", ending=False)


def readings_between(program: Program, first: date, last: date) -> Q:
    at_a_check = Q(trap_set__isnull=False, date=None)
    return (at_a_check & _between(program, first, last, "time", ending=True)) | (
        ~at_a_check & _between(program, first, last, "time", ending=False)
    )


def sets_in(season: Season) -> QuerySet[TrapSet]:
    return TrapSet.objects.live().filter(sets_between(season.program, season.start, season.end))


def releases_in(season: Season) -> QuerySet[Release]:
    return Release.objects.live().filter(releases_between(season.program, season.start, season.end))


def readings_in(season: Season) -> QuerySet[Reading]:
    return Reading.objects.live().filter(readings_between(season.program, season.start, season.end))
