"""Put every query to some entries."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from fieldlog.entries import AdultSampleEntry, Entry, ReadingEntry, ReleaseEntry, SetEntry
from fieldlog.models import Program
from fieldlog.problems import Refused
from fieldlog.quality import counts, marks, measurements, times
from fieldlog.quality.query import Query
from fieldlog.quality.standards import Standards
from fieldlog.quality.surroundings import Period, Surroundings, stored_periods, stored_releases
from fieldlog.writes.normalising import Normaliser


def queries_for(program: Program, entries: Sequence[Entry]) -> list[list[Query]]:
    """Each entry's queries, seen among the stored records and the other entries.

    An entry stands in for the stored record with its id. One whose trap, time or unit the write path
    would refuse has no queries. The number of database queries is fixed.
    """
    return _Inquiry(program, entries).queries()


class _Inquiry:
    def __init__(self, program: Program, entries: Sequence[Entry]) -> None:
        self._standards, self._now = Standards(program), timezone.now()
        self._limits = self._standards.limits
        self._margin = timedelta(days=max(8, self._limits.holding_days + 2))
        self._known = Normaliser(program)
        self._entries = [self._normal(entry) for entry in entries]
        sets: list[Any] = [one for one in self._entries if isinstance(one, SetEntry)]
        releases: list[Any] = [one for one in self._entries if isinstance(one, ReleaseEntry)]
        moments = [at for one in sets for at in (one.start, one.end)] + [one.released_at for one in releases]
        self._periods, stored = {}, {}
        if moments:
            since, until = self._reach(min(moments), max(moments))
            self._periods, stored = (
                stored_periods(program, since, until, fish_since=min(moments) - self._margin),
                stored_releases(program, since, until),
            )
        for entry in sets:
            old, period = self._periods.get(entry.id), Period.of(entry)
            period.left_out = bool(old and old.left_out)
            self._periods[entry.id] = period
        stored |= {one.id: one for one in releases}
        self._around = Surroundings(
            self._known.traps, self._known.seasons, self._periods.values(), stored.values()
        )

    def queries(self) -> list[list[Query]]:
        off = self._limits.turned_off
        return [[one for one in self._of(entry) if one.code not in off] for entry in self._entries]

    def _normal(self, entry: Entry) -> Entry | None:
        try:
            normal = self._known.normal(entry)
        except Refused:
            return None
        # The normal form sorts readings, and a query's path must name them as they were given.
        return (
            normal.model_copy(update={"readings": entry.readings}) if isinstance(entry, SetEntry) else normal
        )

    def _reach(self, first: datetime, last: datetime) -> tuple[datetime, datetime]:
        """Far enough for neighbours and held fish, and back to the season's start for the set before a gap."""
        margin, day = self._margin, first.date()
        starts = [one.start for one in self._known.seasons.values() if one.start <= day <= one.end + margin]
        return first - (day - min(starts, default=day)) - margin, last + margin

    def _of(self, entry: Any) -> Iterator[Query]:
        if isinstance(entry, SetEntry):
            yield from self._of_set(entry)
        elif isinstance(entry, ReleaseEntry):
            yield from self._of_release(entry)
        elif isinstance(entry, ReadingEntry):
            yield from self._of_day(entry, "time")
            yield from measurements.of_reading(
                entry, self._known.traps[entry.trap].site, self._standards, "value"
            )
        elif isinstance(entry, AdultSampleEntry):
            yield from times.of_adults(entry, self._known.seasons[entry.season], self._now)

    def _of_day(self, entry: Any, field: str) -> Iterator[Query]:
        clock, moment = self._known.traps[entry.trap].site.clock, getattr(entry, field)
        day = clock.day_ending(moment) if field == "end" else clock.day_of(moment)
        today = clock.day_of(self._now + times.CLOCK_SLACK)
        return times.of_day(day, today, self._known.seasons.values(), "date" if entry.date else field)

    def _of_set(self, entry: SetEntry) -> Iterator[Query]:
        period, site = self._periods[entry.id], self._known.traps[entry.trap].site
        yield from self._of_day(entry, "end")
        if not entry.date:
            yield from times.of_length(period, self._limits)
        yield from times.of_gap(period, self._around, self._limits)
        yield from counts.of_counts(entry, period, self._around, self._limits)
        for at, line in enumerate(entry.catch):
            yield from measurements.of_fish(line, self._standards, f"catch.{at}.")
        yield from marks.of_marked_catch(entry, self._around)
        for at, reading in enumerate(entry.readings):
            yield from measurements.of_reading(reading, site, self._standards, f"readings.{at}.value")

    def _of_release(self, entry: ReleaseEntry) -> Iterator[Query]:
        yield from self._of_day(entry, "released_at")
        yield from marks.of_number_marked(entry, self._around, self._limits)
        yield from marks.of_release_mark(entry, self._around)
        sizes = self._standards.sizes(entry.species, entry.life_stage)
        for at, length in enumerate(entry.fork_lengths_mm):
            yield from measurements.of_length(length, entry.species, sizes, f"fork_lengths_mm.{at}")
