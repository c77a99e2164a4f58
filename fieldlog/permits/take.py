"""What counts against a permit. static/js/field/screens/permit.js counts a phone's queue likewise.

A permit is about what happened to fish, not about what an estimate may use. So records that are left out
count, a subsample stands for its whole catch, and a recapture is a fish handled again.
"""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal

from django.db.models import Sum

from fieldlog import seasons
from fieldlog.models import Allowance, Release, Season
from fieldlog.permits.caught import caught_in
from fieldlog.vocabulary import Purpose

Level = Literal["none", "within", "near", "over"]

WARN_AT_PERCENT = 80
NARROWING = ("run", "origin", "life_stage")
_LEVELS: tuple[Level, ...] = ("none", "within", "near", "over")


@dataclass(frozen=True, kw_only=True)
class Take:
    """The fish of one allowance, or of a whole species. Rows of one species overlap: show `label`."""

    species: str
    run: str = ""
    origin: str = ""
    life_stage: str = ""
    handled: int  # the dead included
    killed: int
    allowed_handled: int | None = None
    allowed_killed: int | None = None
    level: Level = "none"  # none: no allowance. near: from 80% up to all of it. over: more than all of it.
    recaptured: int = 0  # of those handled
    unassigned: int = 0  # of those handled, with no record of the allowance's run, origin or life stage
    died_before_release: int = 0  # of those killed

    @property
    def label(self) -> str:
        narrowed = ", ".join(filter(None, (self.run, self.origin, self.life_stage)))
        return f"{self.species} ({narrowed})" if narrowed else self.species

    @property
    def measures(self) -> list["Measure"]:
        return [
            Measure("handled", self.handled, self.allowed_handled),
            Measure("killed", self.killed, self.allowed_killed),
        ]


@dataclass(frozen=True)
class Measure:
    name: str
    taken: int
    allowed: int | None

    @property
    def level(self) -> Level:
        if self.allowed is None:
            return "none"
        if self.taken > self.allowed:
            return "over"
        return "near" if self.taken and 100 * self.taken >= WARN_AT_PERCENT * self.allowed else "within"

    @property
    def percent(self) -> int | None:
        """Rounded down, so that 80% is never shown without its warning."""
        return 100 * self.taken // self.allowed if self.allowed else None

    @property
    def words(self) -> str:
        beyond = self.taken - (self.allowed or 0)
        rest = f"{beyond:,} over" if beyond > 0 else f"{-beyond:,} left"
        return f"{self.taken:,} {self.name} of {self.allowed:,} allowed, {rest}"


def take_for(season: Season, first: date | None = None, last: date | None = None) -> list[Take]:
    """A row for each allowance, then one for each species that has no allowance for all of its fish.

    `first` and `last` are trap days. They narrow the numbers, but an allowance is for the season: `level`
    is always that of the season up to `last`.
    """
    first, last = max(first or season.start, season.start), min(last or season.end, season.end)
    allowances = list(season.allowances.all())
    kinds = _kinds(season, first, last)
    so_far = kinds if first == season.start else _kinds(season, season.start, last)
    rows = [replace(_take(one, kinds), level=_take(one, so_far).level) for one in allowances]
    whole = {row.species.casefold() for row in rows if row.label == row.species}
    others = {kind["species"].casefold(): kind["species"] for kind in kinds}
    rest = [_take(Allowance(species=name), kinds) for key, name in others.items() if key not in whole]
    return rows + sorted(
        (row for row in rest if row.handled or row.killed), key=lambda row: (-row.handled, row.species)
    )


def alerts_for(season: Season) -> list[Take]:
    """The allowances that are nearly or more than used, the worst first. One query if there are none."""
    rows = take_for(season) if season.allowances.exists() else []
    return [row for level in ("over", "near") for row in rows if row.level == level]


def _kinds(season: Season, first: date, last: date) -> list[dict[str, Any]]:
    """Totals for each kind of fish: those of the checks, then those of the releases."""
    if first > last:
        return []
    program, kind = season.program, ("species", *NARROWING)
    checks, releases = seasons.sets_and_releases_between(program, first, last)
    held: Any = Release.objects.live().filter(releases).order_by()
    return [
        *caught_in(program, checks),
        *held.exclude(purpose=Purpose.HATCHERY).values(*kind).annotate(died=Sum("died_before_release")),
    ]


def _take(allowance: Allowance, kinds: list[dict[str, Any]]) -> Take:
    asked = {name: word for name in ("species", *NARROWING) if (word := getattr(allowance, name))}
    # A fish with a blank counts against every allowance that it could belong to: a late warning costs more.
    mine = [
        kind
        for kind in kinds
        if all(kind[name].casefold() in ("", word.casefold()) for name, word in asked.items())
    ]

    def total(name: str, among: list[dict[str, Any]] = mine) -> int:
        return math.floor(math.fsum(kind.get(name) or 0 for kind in among) + 0.5)

    take = Take(
        **asked,
        handled=total("handled"),
        killed=total("killed") + total("died"),
        allowed_handled=allowance.handled,
        allowed_killed=allowance.killed,
        recaptured=total("recaptured"),
        unassigned=total("handled", [kind for kind in mine if not all(kind[name] for name in asked)]),
        died_before_release=total("died"),
    )
    return replace(take, level=max((one.level for one in take.measures), key=_LEVELS.index))
