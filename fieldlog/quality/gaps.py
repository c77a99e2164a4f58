"""The gaps in a season's stored checks."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from fieldlog.models import Season, Trap
from fieldlog.quality.query import span
from fieldlog.quality.standards import limits_of
from fieldlog.quality.surroundings import Surroundings, stored_periods
from fieldlog.quality.times import gap_before

_MARGIN = timedelta(days=10)


@dataclass(frozen=True)
class Gap:
    trap: Trap
    start: datetime
    end: datetime

    @property
    def length(self) -> str:
        return span((self.end - self.start).total_seconds() / 3600)


def gaps_in(season: Season) -> list[Gap]:
    program, limits = season.program, limits_of(season.program)
    if "gap" in limits.turned_off:
        return []
    traps = {trap.pk: trap for trap in program.traps.select_related("site")}
    first, last = (datetime.combine(day, time(0), UTC) for day in (season.start, season.end))
    periods = stored_periods(program, first - _MARGIN, last + _MARGIN, fish_since=None).values()
    around = Surroundings(traps, {season.pk: season}, periods, [])
    return [
        Gap(traps[period.trap], since, period.start)
        for period in periods
        if season.start <= traps[period.trap].site.clock.day_ending(period.end) <= season.end
        if (since := gap_before(period, around, limits))
    ]
