"""Field log to estimator input. Every estimate from a season, on any page or command, starts here."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any, cast
from uuid import UUID

import estimation
from estimation.season import Purpose, Status
from fieldlog import seasons, variables
from fieldlog.models import CatchLine, Reading, Release, Season, SummaryTable, Trap, TrapSet
from fieldlog.trapday import Clock
from fieldlog.vocabulary import marks_in

_COPIED = (
    *("species", "count", "dead", "estimated", "life_stage", "run", "origin", "age"),
    *("fork_length_mm", "weight_g", "tag"),
)


def table_input(table: SummaryTable) -> estimation.Table:
    return estimation.read_table(table.header, table.rows)


def season_input(season: Season) -> estimation.Season:
    traps = {trap.pk: trap for trap in season.program.traps.select_related("site")}
    sets: dict[int, list[TrapSet]] = defaultdict(list)
    for trap_set in seasons.sets_in(season):
        sets[trap_set.trap_id].append(trap_set)
    catch = _catch_by_set(season)
    releases = _releases(season)
    readings = list(seasons.readings_in(season).filter(left_out_reason=""))
    for reading in readings:
        reading.trap = traps[reading.trap_id]

    used = {*sets, *(release.trap_id for release in releases), *(reading.trap_id for reading in readings)}
    in_season = [trap for trap in traps.values() if trap.pk in used]
    units = in_season[0].site.units if in_season else {}
    return estimation.Season(
        name=season.name,
        traps=tuple(_trap(trap) for trap in in_season),
        sets=tuple(one for trap in in_season for one in _cover(trap, sets[trap.pk], catch)),
        releases=tuple(_release(release, traps[release.trap_id], season) for release in releases),
        readings=tuple(_reading(reading, units) for reading in readings),
        adults=tuple(
            estimation.AdultSample(
                day=sample.date,
                species=sample.species,
                gear=sample.gear,
                marks=marks_in(sample.mark),
                marked=sample.marked,
                unmarked=sample.unmarked,
            )
            for sample in season.adult_samples.live().filter(left_out_reason="")
        ),
    )


def _trap(trap: Trap) -> estimation.Trap:
    site = trap.site
    return estimation.Trap(
        name=trap.name,
        site=site.name,
        gear=trap.gear,
        river_km=site.river_km,
        order=site.order,
        latitude=site.latitude,
        longitude=site.longitude,
        timezone=site.timezone,
        day_starts_at=site.day_starts_at,
    )


def _catch_by_set(season: Season) -> dict[UUID, list[estimation.CatchLine]]:
    # Most lines are like many others, and a line is a frozen value: each is built once.
    @cache
    def line(release: UUID | None, mark: str, *values: Any) -> estimation.CatchLine:
        copied = dict(zip(_COPIED, values, strict=True))
        return estimation.CatchLine(marks=marks_in(mark), release=str(release) if release else None, **copied)

    catch: dict[UUID, list[estimation.CatchLine]] = defaultdict(list)
    rows: Any = CatchLine.objects.filter(trap_set__in=seasons.sets_in(season).values("pk"))
    for row in rows.values_list("trap_set", "release", "mark", *_COPIED).iterator(chunk_size=5000):
        catch[row[0]].append(line(*row[1:]))
    return catch


def _cover(
    trap: Trap, sets: list[TrapSet], catch: dict[UUID, list[estimation.CatchLine]]
) -> Iterator[estimation.TrapSet]:
    """A trap's sets in order, with the time between them as sets that were not fished."""
    clock = trap.site.clock
    covered_until = sets[0].start if sets else None
    for one in sets:
        if covered_until and covered_until < one.start:
            yield _period(trap, clock, covered_until, one.start, status="not_fished")
        covered_until = one.end
        if one.left_out_reason:
            yield _period(trap, clock, one.start, one.end, id=str(one.id), status="not_fished")
            continue
        yield _period(
            trap,
            clock,
            one.start,
            one.end,
            id=str(one.id),
            status=cast(Status, one.status),
            gear_share=one.gear_share,
            catch_share=one.catch_share,
            cone_rpm=one.mean_cone_rpm,
            catch=tuple(catch[one.id]),
        )


def _period(trap: Trap, clock: Clock, start: datetime, end: datetime, **more: Any) -> estimation.TrapSet:
    days = tuple(estimation.DayShare(day, hours) for day, hours in clock.hours_by_day(start, end))
    return estimation.TrapSet(trap=trap.name, start=start, end=end, days=days, **more)


def _releases(season: Season) -> list[Release]:
    """The season's releases, and any earlier one whose fish were recaptured in it."""
    recaptured = CatchLine.objects.filter(trap_set__in=seasons.sets_in(season).values("pk")).exclude(
        release=None
    )
    earlier = Release.objects.filter(pk__in=recaptured.values("release"))
    return list(seasons.releases_in(season) | earlier)


def _release(release: Release, trap: Trap, season: Season) -> estimation.Release:
    day = trap.site.clock.day_of(release.released_at)
    return estimation.Release(
        id=str(release.id),
        name=release.name,
        trap=trap.name,
        released_at=release.released_at,
        timed=release.date is None,
        day=day,
        purpose=cast(Purpose, release.purpose),
        species=release.species,
        life_stage=release.life_stage,
        run=release.run,
        origin=release.origin,
        marks=marks_in(release.mark),
        released=release.released,
        recaptured=release.recaptured,
        open_days=release.open_days,
        distance_m=release.distance_m,
        group=release.group,
        fork_lengths_mm=tuple(release.fork_lengths_mm),
        # A trial of the season before has recaptures that this season cannot see.
        left_out=bool(release.left_out_reason) or (release.purpose == "efficiency" and day < season.start),
    )


def _reading(reading: Reading, units: dict[str, str]) -> estimation.Reading:
    unit = units.get(reading.variable, reading.unit)
    return estimation.Reading(
        trap=reading.trap.name,
        time=reading.time,
        day=reading.day,
        variable=reading.variable,
        value=variables.convert(reading.variable, reading.value, reading.unit, unit),
        unit=unit,
        qualifier=reading.qualifier,
    )
