"""The sets and releases among which an entry is judged: those stored, overlaid with those being entered."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Sum

from fieldlog.models import CatchLine, Program, Release, Season, Trap, TrapSet
from fieldlog.open_releases import maybe_open_since

_COLUMNS = ("id", "trap", "start", "end", "status", "left_fishing", "gear_share", "catch_share")
_MOST_NAMED = 5000


@dataclass
class Period:
    """A set, with its catch totalled by species in lower case, less recaptures."""

    id: UUID
    trap: int
    start: datetime
    end: datetime
    status: str
    left_fishing: bool
    gear_share: float
    catch_share: float
    left_out: bool = False
    fish: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, entry: Any) -> "Period":
        period = cls(*(getattr(entry, name) for name in _COLUMNS))
        for line in entry.catch:
            if not line.release:
                period.fish[line.species.lower()] += line.count
        return period

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600

    @property
    def effort(self) -> float:
        return self.hours * self.gear_share * self.catch_share


def stored_periods(
    program: Program, since: datetime, until: datetime, *, fish_since: datetime | None
) -> dict[UUID, Period]:
    """Only the sets that end from `fish_since` have their catch totalled; with None, none has."""
    sets = TrapSet.objects.live().filter(program=program, end__gte=since, start__lte=until)
    periods = {
        row["id"]: Period(left_out=bool(row.pop("left_out_reason")), **row)
        for row in map(dict[str, Any], sets.values(*_COLUMNS, "left_out_reason"))
    }
    if fish_since is None:
        return periods
    # Told the ids, PostgreSQL uses its index; given the query, it may read every line that there is.
    ids = [pk for pk, period in periods.items() if period.end >= fish_since]
    wanted: Any = ids if len(ids) <= _MOST_NAMED else sets.filter(end__gte=fish_since)
    lines = CatchLine.objects.filter(trap_set__in=wanted, release=None).order_by()
    for pk, species, fish in lines.values_list("trap_set", "species").annotate(Sum("count")):
        if pk in periods:  # a check may arrive between the two reads
            periods[pk].fish[species.lower()] += fish
    return periods


def stored_releases(program: Program, since: datetime, until: datetime) -> dict[UUID, Any]:
    """As entries: those let go in the period, or still open as it begins."""
    earliest = since.replace(year=since.year - 2, day=1)
    releases = Release.objects.live().filter(program=program, released_at__range=(earliest, until))
    return {one.pk: one.entry() for one in releases.filter(maybe_open_since(since)) if one.closes_at >= since}


class Surroundings:
    def __init__(
        self,
        traps: Mapping[int, Trap],
        seasons: Mapping[int, Season],
        periods: Iterable[Period],
        releases: Iterable[Any],
    ) -> None:
        self.traps, self.seasons = traps, seasons
        self._periods: dict[int, list[Period]] = defaultdict(list)
        for period in sorted(periods, key=lambda one: (one.end, one.start)):
            self._periods[period.trap].append(period)
        self._releases: dict[str, list[Any]] = defaultdict(list)
        for release in releases:
            self._releases[release.species.lower()].append(release)

    def ending(self, trap: int, since: datetime, until: datetime) -> list[Period]:
        """A trap's sets that end between two moments, both included, in order."""
        periods = self._periods[trap]
        first = bisect_left(periods, since, key=lambda one: one.end)
        return periods[first : bisect_right(periods, until, key=lambda one: one.end)]

    def before(self, period: Period) -> Period | None:
        periods = self._periods[period.trap]
        at = bisect_left(periods, (period.end, period.start), key=lambda one: (one.end, one.start))
        return periods[at - 1] if at else None

    def at_site(self, site: int) -> list[Period]:
        return [one for pk, trap in self.traps.items() if trap.site_id == site for one in self._periods[pk]]

    def releases_of(self, species: str) -> list[Any]:
        return self._releases[species.lower()]
