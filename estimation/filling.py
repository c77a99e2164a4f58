"""Catch by trap day: sets shared out by hours, expanded to the whole gear, and gaps filled in."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from estimation.season import TrapSet
from estimation.workload import refuse_long_season

# Taken as the error of a filled-in value when there are too few counts to measure it.
_DEFAULT_SCATTER = 0.5


@dataclass(kw_only=True)
class Piece:
    """The part of one set that falls in one trap day, or the catch in one row of a table."""

    counted: float
    expanded: float  # the count, had the whole gear fished and the whole catch been examined
    filled: float = 0.0  # added to that for time not fished
    gap: tuple[int, int] = (0, 0)  # the first and last day that share one error of filling
    scatter: float = 0.0  # the coefficient of variation of that error
    day: date | None = None
    trap: str = ""
    set_id: str = ""  # blank for time that no record covers
    status: str = "fished"
    hours: float = 0.0
    ends: float = 0.0  # as a timestamp

    @property
    def unmarked(self) -> float:
        return self.expanded + self.filled


def trap_pieces(sets: Sequence[tuple[TrapSet, float, float]], *, interpolate: bool) -> list[Piece]:
    """One trap's catch, from the first set that fished to the last.

    Each set comes with its count of the class asked for, and of the whole species.
    """
    fishing = [s for s, _, _ in sets if s.status in ("fished", "stopped") or _has_counts(s)]
    if not fishing:
        return []
    refuse_long_season(min(s.start for s in fishing).date(), max(s.end for s in fishing).date())
    start, end = min(s.start.timestamp() for s in fishing), max(s.end.timestamp() for s in fishing)
    sets = [
        entry for entry in sets if start <= entry[0].start.timestamp() and entry[0].end.timestamp() <= end
    ]
    by_set = [_share_by_hours(trap_set, count) for trap_set, count, _ in sets]
    if interpolate:
        _fill(by_set, [_share_by_hours(trap_set, count) for trap_set, _, count in sets])
    return [piece for pieces in by_set for piece in pieces]


def filling_scatter(series: Sequence[float], length: int) -> float:
    """How far off interpolation is across `length` steps, found by trying it where the counts are known."""
    values = np.asarray(series, dtype=float)
    length = max(1, min(length, len(values) // 3))
    if len(values) - length - 1 < 5:
        return _DEFAULT_SCATTER
    guessed = length * (values[: -length - 1] + values[length + 1 :]) / 2
    actual = np.convolve(values[1:-1], np.ones(length), mode="valid")
    size = float(np.sum(guessed**2))
    return math.sqrt(float(np.sum((actual - guessed) ** 2)) / size) if size else _DEFAULT_SCATTER


def _has_counts(trap_set: TrapSet) -> bool:
    return trap_set.status == "uncounted" and any(line.count for line in trap_set.catch)


def _share_by_hours(trap_set: TrapSet, count: float) -> list[Piece]:
    hours = math.fsum(share.hours for share in trap_set.days)
    pieces, elapsed = [], 0.0
    for share in trap_set.days:
        counted = count * share.hours / hours if hours else count / len(trap_set.days)
        elapsed += share.hours
        ends = trap_set.end.timestamp()
        if trap_set.status == "not_fished":
            # No fish tie the days of a gap together, so a stratum may start inside one.
            ends -= round((hours - elapsed) * 3600)
        pieces.append(
            Piece(
                counted=counted,
                expanded=counted / (trap_set.gear_share * trap_set.catch_share) if counted else 0.0,
                day=share.day,
                trap=trap_set.trap,
                set_id=trap_set.id,
                status=trap_set.status,
                hours=share.hours,
                ends=ends,
            )
        )
    return pieces


def day_number(piece: Piece) -> int:
    return piece.day.toordinal() if piece.day else 0


def _fished_days(by_set: list[list[Piece]]) -> dict[int, list[Piece]]:
    fished: defaultdict[int, list[Piece]] = defaultdict(list)
    for pieces in by_set:
        for piece in pieces:
            if piece.status == "fished" and piece.hours:
                fished[day_number(piece)].append(piece)
    return dict(sorted(fished.items()))


def _catch_per_hour(fished: dict[int, list[Piece]]) -> list[float]:
    return [math.fsum(p.expanded for p in day) / math.fsum(p.hours for p in day) for day in fished.values()]


def _whole_day_rates(covered: dict[int, float], own_rates: list[float]) -> list[float]:
    """Each fished day's own rate for the share of it that was fished, and its neighbours' for the rest.

    A few hours by day say little about a missed night. The neighbours may be partly fished too, so the rates
    are solved together: forwards, each as a constant plus a multiple of the next, and then backwards.
    """
    days, last = list(covered), len(covered) - 1
    if not last:
        return own_rates
    steps, constant, multiple = [], 0.0, 0.0
    for place, (day, share) in enumerate(covered.items()):
        if 0 < place < last:
            towards_next = (day - days[place - 1]) / (days[place + 1] - days[place - 1])
        else:
            towards_next = float(place == 0)
        share = max(share, 1e-9)
        before, after = (1 - share) * (1 - towards_next), (1 - share) * towards_next
        scale = 1 - before * multiple
        constant, multiple = (share * own_rates[place] + before * constant) / scale, after / scale
        steps.append((constant, multiple))
    rates = [0.0]
    for constant, multiple in reversed(steps):
        rates.append(constant + multiple * rates[-1])
    return rates[:0:-1]


def _fill(by_set: list[list[Piece]], species_by_set: list[list[Piece]]) -> None:
    """Top each set that did not fish properly up to the catch expected of it.

    That is settled for the whole species, and the class takes its share of the top-up. Taking the larger of
    count and expectation class by class would make the classes add to more than the whole.
    """
    if not (fished := _fished_days(by_set)):
        return
    days = np.array(list(fished))
    hours: defaultdict[int, float] = defaultdict(float)
    for piece in (piece for pieces in by_set for piece in pieces):
        hours[day_number(piece)] += piece.hours
    covered = {day: min(1.0, sum(p.hours for p in pieces) / hours[day]) for day, pieces in fished.items()}
    own_rates = _catch_per_hour(fished)
    rates = _whole_day_rates(covered, own_rates)
    species_rates = _whole_day_rates(covered, _catch_per_hour(_fished_days(species_by_set)))

    gaps: defaultdict[tuple[int, int], list[Piece]] = defaultdict(list)
    for pieces, species in zip(by_set, species_by_set, strict=True):
        if pieces[0].status == "fished":
            continue
        expected = [float(np.interp(day_number(p), days, species_rates)) * p.hours for p in species]
        shortfall = math.fsum(expected) - math.fsum(piece.expanded for piece in species)
        wanting = [max(0.0, fish - piece.expanded) for fish, piece in zip(expected, species, strict=True)]
        for piece, wanted, all_expected in zip(pieces, wanting, expected, strict=True):
            if shortfall > 0 and wanted:
                class_share = float(np.interp(day_number(piece), days, rates)) * piece.hours / all_expected
                piece.filled = wanted * min(1.0, shortfall / math.fsum(wanting)) * class_share
            if piece.filled:
                piece.gap = _gap_around(day_number(piece), days)
                gaps[piece.gap].append(piece)

    for (first, last), pieces in gaps.items():
        whole, filled = math.fsum(p.unmarked for p in pieces), math.fsum(p.filled for p in pieces)
        variance = filling_scatter(own_rates, last - first + 1) ** 2
        if first in fished:  # part of the rate rests on one short count
            place = int(np.searchsorted(days, first))
            variance += (covered[first] * own_rates[place] / rates[place]) ** 2 / max(
                1.0, math.fsum(piece.counted for piece in fished[first])
            )
        for piece in pieces:
            piece.scatter = math.sqrt(max(variance, 1 / whole)) * whole / filled


def _gap_around(day: int, fished_days: np.ndarray) -> tuple[int, int]:
    after = int(np.searchsorted(fished_days, day))
    if after in (0, len(fished_days)) or fished_days[after] == day:
        return day, day
    return int(fished_days[after - 1]) + 1, int(fished_days[after]) - 1
