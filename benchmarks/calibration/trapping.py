"""Fish a simulated river, and write down only what a crew would know."""

import zlib
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.calibration.other_rivers import simulate_other_river
from benchmarks.calibration.river import Counts, Floats, River, simulate_river
from benchmarks.calibration.scenarios import Scenario
from estimation import CatchLine, DayShare, Reading, Release, Season, Trap, TrapSet

FIRST_DAY = datetime(2024, 4, 1, tzinfo=UTC)
_SPECIES = "coho"
_TRAPS = ("Left", "Right")


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How the traps fished. Arrays are days by traps."""

    share: Floats  # of the site's efficiency that belongs to each trap
    gear: Floats  # 0.5 at half cone
    running: Floats  # the share of the day; 0 in an outage, and unknown to the crew in a stopped set


@dataclass(frozen=True, kw_only=True)
class Simulated:
    season: Season
    river: River
    effort: Effort
    travel: Floats  # the shares of marked fish that pass on the day of release and the next two

    @property
    def truth(self) -> int:
        """Unmarked passage from the first day of trapping to the last."""
        return int(self.river.passage.sum())


def simulate(scenario: Scenario, seed: int, number: int) -> Simulated:
    """Season `number` of a scenario, which is the same whatever else is run."""
    rng = np.random.default_rng([seed, zlib.crc32(scenario.name.encode()), number])
    river = (simulate_other_river if scenario.family == "other" else simulate_river)(scenario, rng)
    effort = _effort(scenario, river, rng)
    chance = river.efficiency[:, None] * effort.share * effort.gear * effort.running
    travel = np.zeros(3)
    spread = int(rng.integers(1, 4))
    travel[:spread] = np.sort(rng.dirichlet([6.0, 3.0, 1.0][:spread]))[::-1]

    releases = _releases(scenario, effort, rng)
    caught: dict[str | None, Counts] = {None: _catch(river.passage, chance, rng)}
    for release in releases:
        day = (release.released_at - FIRST_DAY).days
        passing = np.zeros(len(chance) + 2, dtype=np.int64)
        passing[day : day + 3] = rng.multinomial(release.released, travel)
        caught[release.id] = _catch(passing[:-2], chance, rng)

    traps = tuple(Trap(name=name, site="Simulated") for name in _TRAPS[: len(effort.share)])
    season = Season(
        name=f"Simulated: {scenario.name} {number}",
        traps=traps,
        sets=tuple(_set(day, trap, effort, caught) for day, trap in np.ndindex(chance.shape)),
        releases=releases,
        readings=_readings(river, rng),
    )
    return Simulated(season=season, river=river, effort=effort, travel=travel)


def _catch(passing: Counts, chance: Floats, rng: np.random.Generator) -> Counts:
    """Each fish goes into one trap, or past them all."""
    return rng.multinomial(passing, np.column_stack([chance, 1 - chance.sum(axis=1)]))[:, :-1]


def _effort(scenario: Scenario, river: River, rng: np.random.Generator) -> Effort:
    days, traps = len(river.passage), 2 if scenario.two_traps else 1
    share = rng.dirichlet([10.0] * traps)
    gear, running = np.ones((days, traps)), np.ones((days, traps))
    for trap in range(traps):
        if scenario.two_traps:
            # Crews go to half cone when the catch is heavy.
            start = max(0, int(river.passage.argmax() - rng.integers(0, 8)))
            gear[start : start + rng.integers(5, 15), trap] = 0.5
            stopped = rng.choice(np.arange(1, days - 1), rng.integers(2, 6), replace=False)
            running[stopped, trap] = rng.uniform(0.1, 0.9, len(stopped))
        for start, length in _outages(scenario, river, rng):
            running[start : start + length, trap] = 0
    return Effort(share=share, gear=gear, running=running)


def _outages(scenario: Scenario, river: River, rng: np.random.Generator) -> list[tuple[int, int]]:
    """First days and lengths. Outages never touch each other, or the season's first or last day."""
    if scenario.outages == "none":
        return []
    if scenario.outages == "floods":
        starts, wanted = list(river.floods), 2
    else:
        starts, wanted = (
            rng.permutation(np.arange(1, len(river.passage) - 4)).tolist(),
            int(rng.integers(2, 5)),
        )
    found: list[tuple[int, int]] = []
    for start in starts:
        if len(found) < wanted and all(abs(start - other) > 4 for other, _ in found):
            found.append((start, int(rng.integers(1, 5))))
    return found


def _releases(scenario: Scenario, effort: Effort, rng: np.random.Generator) -> tuple[Release, ...]:
    """The week's marks go in one release or two, each put off until every trap is in the river."""
    weekly = int(rng.integers(*scenario.weekly_marks, endpoint=True))
    weekdays = (0,) if rng.random() < 0.5 else (0, 3)
    fishing = np.flatnonzero(effort.running.all(axis=1))
    planned = [day for day in range(len(effort.running) - 2) if day % 7 in weekdays]
    times = [FIRST_DAY + timedelta(days=int(fishing[fishing >= day][0])) for day in planned]
    return tuple(
        Release(
            id=f"release-{number}",
            trap=_TRAPS[0],
            released_at=time,
            day=time.date(),
            species=_SPECIES,
            released=weekly // len(weekdays),
        )
        for number, time in enumerate(times, 1)
    )


def _set(day: int, trap: int, effort: Effort, caught: dict[str | None, Counts]) -> TrapSet:
    start, running = FIRST_DAY + timedelta(days=day), effort.running[day, trap]
    return TrapSet(
        id=f"{_TRAPS[trap]}-{day + 1}",
        trap=_TRAPS[trap],
        start=start,
        end=start + timedelta(days=1),
        days=(DayShare(start.date(), 24.0),),
        status="fished" if running == 1 else "stopped" if running else "not_fished",
        gear_share=float(effort.gear[day, trap]),
        catch=tuple(
            CatchLine(species=_SPECIES, count=int(counts[day, trap]), release=release)
            for release, counts in caught.items()
            if counts[day, trap]
        ),
    )


def _readings(river: River, rng: np.random.Generator) -> tuple[Reading, ...]:
    """Discharge, read with an error of 5%, and not at all on one day in twenty."""
    values = river.discharge * rng.lognormal(0, 0.05, len(river.discharge))
    times = [FIRST_DAY + timedelta(days=day, hours=12) for day in range(len(values))]
    return tuple(
        Reading(trap=_TRAPS[0], time=time, day=time.date(), variable="discharge", value=value, unit="m3/s")
        for time, value in zip(times, values.tolist(), strict=True)
        if rng.random() >= 0.05
    )
