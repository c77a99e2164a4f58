"""Each trap's catch and effort on each day, as arrays of traps by days."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from estimation.classes import FishClass
from estimation.errors import EstimationError
from estimation.filling import Piece, trap_pieces
from estimation.season import TrapSet
from estimation.selection import Selection
from estimation.wording import spoken

MOST_DAYS = 1100
_SHORTEST_SET_HOURS = 0.25


@dataclass(frozen=True, kw_only=True)
class Effort:
    """Shares are of the hours that the site's records cover on that day."""

    days: list[date]
    traps: list[str]
    length: np.ndarray  # of each day, over 24 hours: checks are not all at the same time
    catch: np.ndarray  # in sets that were counted in full
    time: np.ndarray  # the share of the day in such sets
    sampled: np.ndarray  # the same, times the share of the gear fishing and of the catch examined
    at_least: np.ndarray  # fish counted in stopped and uncounted sets
    stopped: np.ndarray  # as `sampled`, for those sets
    halted: np.ndarray  # the part of `stopped` in which the trap stopped, though all its fish were counted
    installed: np.ndarray  # the share of the day between the trap's first count and its last
    ignore_missed: bool

    @property
    def counted(self) -> np.ndarray:
        """Fish counted at the site on each day."""
        return np.asarray((self.catch + self.at_least).sum(axis=0))

    @property
    def reported(self) -> np.ndarray:
        """The share of each day whose passage is asked for."""
        return np.asarray(self.time.max(axis=0)) if self.ignore_missed else np.ones(len(self.days))

    def place(self, day: date) -> int:
        return (day - self.days[0]).days


def is_full_count(trap_set: TrapSet, *, ignore_missed: bool) -> bool:
    return trap_set.status == "fished" or (ignore_missed and _is_lower_bound(trap_set))


def is_halted(trap_set: TrapSet) -> bool:
    """Whether it is a stopped set with some length, of which an unknown share was fished."""
    return trap_set.status == "stopped" and any(share.hours for share in trap_set.days)


def site_effort(selection: Selection, fish: FishClass, *, ignore_missed: bool) -> Effort:
    by_trap = {name: sets for name, sets in _counted_sets(selection, fish).items() if sets}
    dates = [piece.day for sets in by_trap.values() for _, piece in sets if piece.day]
    if not dates:
        raise EstimationError("no_sets", f"{selection.name} has no set that fished. Enter its checks first.")
    first, last = min(dates), max(dates)
    if (count := (last - first).days + 1) > MOST_DAYS:
        message = (
            f"Trapping ran from {spoken(f'{first} to {last}', year=True)}, and the daily model takes at most "
            f"{MOST_DAYS:,} days. Check the dates of the first and last sets, or split the season."
        )
        raise EstimationError("too_many_days", message)

    catch, time, sampled, at_least, stopped, halted, installed, untimed = np.zeros((8, len(by_trap), count))
    for trap, sets in enumerate(by_trap.values()):
        for one, piece in sets:
            cell = trap, ((piece.day or first) - first).days
            hours = piece.hours
            if one.status != "not_fished" and not any(share.hours for share in one.days):
                hours = _SHORTEST_SET_HOURS
                if not ignore_missed:
                    untimed[cell] += piece.counted
                    continue
            installed[cell] += hours
            if is_full_count(one, ignore_missed=ignore_missed):
                catch[cell] += piece.counted
                time[cell] += hours
                sampled[cell] += hours * one.gear_share * one.catch_share
            elif _is_lower_bound(one):
                at_least[cell] += piece.counted
                stopped[cell] += hours * one.gear_share * one.catch_share
                halted[cell] += hours * one.gear_share * one.catch_share * is_halted(one)
    # Fish in a set of no length were caught at some time that is not recorded: in the hours that no other
    # set accounts for, where they are a lower bound, or else along with the day's other fish.
    installed[(untimed > 0) & (installed == 0)] = 24
    unseen = np.where(untimed > 0, installed - time - stopped, 0)
    apart = unseen > _SHORTEST_SET_HOURS
    apart |= time == 0
    catch += untimed * ~apart
    at_least += untimed * apart
    stopped += unseen * apart
    if not time.any():
        message = (
            f"Every set of {selection.name} was stopped, uncounted or of no length, so its counts are only "
            "lower bounds. Correct the sets, or use the counts as recorded (missed=ignore)."
        )
        raise EstimationError("nothing_to_fill_from", message, option="missed")
    covered = installed.max(axis=0)
    covered[covered == 0] = 24
    return Effort(
        days=[first + timedelta(days=day) for day in range(count)],
        traps=list(by_trap),
        length=covered / 24,
        catch=catch,
        time=time / covered,
        sampled=sampled / covered,
        at_least=at_least,
        stopped=stopped / covered,
        halted=halted / covered,
        installed=installed / covered,
        ignore_missed=ignore_missed,
    )


def _is_lower_bound(trap_set: TrapSet) -> bool:
    counted = trap_set.status == "uncounted" and any(line.count for line in trap_set.catch)
    return trap_set.status == "stopped" or counted


def _counted_sets(selection: Selection, fish: FishClass) -> dict[str, list[tuple[TrapSet, Piece]]]:
    """Each trap's sets from its first count to its last, shared between their days by hours."""
    found = {}
    for trap in selection.traps:
        sets = [(s, fish.in_set(place), 0.0) for place, s in enumerate(selection.sets) if s.trap == trap.name]
        fishing = [s for s, _, _ in sets if is_full_count(s, ignore_missed=True)]
        start = min((s.start.timestamp() for s in fishing), default=np.inf)
        end = max((s.end.timestamp() for s in fishing), default=-np.inf)
        sets = [
            entry for entry in sets if start <= entry[0].start.timestamp() <= entry[0].end.timestamp() <= end
        ]
        owners = [s for s, _, _ in sets for _ in s.days]
        found[trap.name] = list(zip(owners, trap_pieces(sets, interpolate=False), strict=True))
    return found
