"""Efficiency trials, on the same footing as the expanded catch."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.special import ndtri

from estimation.errors import EstimationError
from estimation.marks import Tally
from estimation.result import Row, warning
from estimation.season import Release, Trap, TrapSet
from estimation.selection import Selection
from estimation.tables.cells import LARGEST_COUNT
from estimation.weak_trials import weak_trial_warnings
from estimation.wording import listed, spoken
from estimation.workload import refuse_many_trials

_DAY = 86400
_TOLERATED_DOWNTIME = 0.1
_RARE_DELAY = 0.02  # as a share of the recaptures


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A release and what came back, or the same from a row of a table."""

    name: str
    released: int
    recaptured: int
    release: Release | None = None
    trap: Trap | None = None  # the release's
    sampled_share: float = 1.0  # of the gear and of the catch, while its fish passed
    downtime: float = 0.0  # the share of that time that was not properly fished
    recaptured_in: tuple[tuple[TrapSet, int], ...] = ()
    left_out: bool = False
    blanks: tuple[str, ...] = ()  # the columns that a table left blank

    @property
    def exposed(self) -> float:
        """Marks that had the whole trap's chance of recapture.

        Scaling the release down, and not the recaptures up, keeps the precision that the trial really has.
        """
        return max(self.released * self.sampled_share, self.recaptured)

    @property
    def day(self) -> date | None:
        return self.release.day if self.release else None


def z_score(confidence: float) -> float:
    return float(ndtri((1 + confidence) / 2))


def wilson(recaptured: float, released: float, confidence: float) -> tuple[float | None, ...]:
    """Efficiency, and Wilson's score limits for it."""
    if not released:
        return None, None, None
    z, p = z_score(confidence), recaptured / released
    centre = p + z**2 / (2 * released)
    half = z * math.sqrt(p * (1 - p) / released + z**2 / (4 * released**2))
    scale = 1 + z**2 / released
    return p, max(0.0, min(p, (centre - half) / scale)), min(1.0, max(p, (centre + half) / scale))


def trial_row(trial: Trial, confidence: float) -> Row:
    release = trial.release
    efficiency, lower, upper = wilson(trial.recaptured, 0 if trial.blanks else trial.exposed, confidence)
    return {
        "release": release.id if release else None,
        "name": trial.name,
        "date": release.day.isoformat() if release else None,
        "released_at": release.released_at.isoformat() if release else None,
        "group": release.group if release else "",
        "released": trial.released,
        "recaptured": trial.recaptured,
        "sampled_share": trial.sampled_share,
        "efficiency": efficiency,
        "lower": lower,
        "upper": upper,
        "left_out": trial.left_out,
        **dict.fromkeys(trial.blanks),
    }


def season_trials(selection: Selection, fish: Tally) -> list[Trial]:
    """The trials in order of time. One that the chosen traps had no chance at is marked as left out."""
    refuse_many_trials(len(fish.releases), len(selection.sets))
    chosen = {trap.name for trap in selection.traps}
    traps = {trap.name: trap for trap in selection.season.traps}
    effort = _Effort(selection.sets)
    found = []
    for release in fish.releases:
        if release.recaptured is not None and release.trap in selection.site_traps - chosen:
            continue  # its total belongs to a trap that was not chosen
        returns = [(selection.sets[i], n) for i, n in sorted(fish.recaptures[release.id].items()) if n]
        seen = sum(count for _, count in returns)
        recaptured = max(seen, release.recaptured or 0)
        if not (0 <= (release.recaptured or 0) <= recaptured <= release.released <= LARGEST_COUNT):
            message = (
                f"Release {_name(release)} has {release.recaptured or seen:,} recaptures of "
                f"{release.released:,} fish released, which is impossible. Correct the release or its "
                "recaptures."
            )
            raise EstimationError("too_many_recaptures", message)
        start = release.released_at.timestamp()
        share = effort.sampled(start, start + _DAY)
        share = share or effort.sampled(start, start + max(1, release.open_days) * _DAY)
        if seen and seen == recaptured:
            share = seen / math.fsum(n / (s.gear_share * s.catch_share) for s, n in returns)
        last = max([start + _DAY, *(trap_set.end.timestamp() for trap_set, _ in returns)])
        found.append(
            Trial(
                name=release.name,
                released=release.released,
                recaptured=recaptured,
                release=release,
                trap=traps.get(release.trap),
                sampled_share=share or 1.0,
                downtime=max(effort.downtime(start, start + _DAY), effort.downtime(start, last)),
                recaptured_in=tuple(returns),
                left_out=release.left_out or not (share or recaptured),
            )
        )
    return found


def trial_warnings(trials: list[Trial], selection: Selection) -> list[Row]:
    dated = [(trial, trial.release) for trial in trials if trial.release and not trial.release.left_out]
    used = [(trial, release) for trial, release in dated if not trial.left_out]
    several_traps = len({trap_set.trap for trap_set in selection.season.sets} & selection.site_traps) > 1
    site_of = {trap.name: trap.site for trap in selection.season.traps}
    effort, delays = _Effort(selection.sets), _delays(used)
    faults = {
        "trial_not_fished": [release for trial, release in dated if trial.left_out],
        "trial_interrupted": [
            release
            for trial, release in used
            if max(trial.downtime, effort.marks_missed(release, delays)) > _TOLERATED_DOWNTIME
        ],
        "trial_rescaled": [release for trial, release in used if trial.sampled_share < 1],
        "efficiency_capped": [r for t, r in used if t.released * t.sampled_share < t.recaptured],
        "recaptures_not_by_trap": [r for _, r in used if several_traps and r.recaptured is not None],
    }
    found = [
        warning(code, _FAULTS[code].format(listed(dict.fromkeys(_name(r) for r in releases), 4)))
        for code, releases in faults.items()
        if releases
    ]
    if len(sites := {site_of.get(release.trap, "") for _, release in used}) > 1:
        message = (
            f"Marks from {listed(sorted(sites))} were added together. A fish marked at two of them counts "
            "twice, and deaths on the way differ. Give each site's releases a group, and choose one."
        )
        found.append(warning("several_marking_sites", message))
    return found + weak_trial_warnings(used)


def _delays(used: list[tuple[Trial, Release]]) -> dict[int, float]:
    """The share of the season's dated recaptures at each whole number of days after their release.

    A trial's own recaptures cannot show that an outage cut them short, but the other trials' can.
    """
    found: Counter[int] = Counter()
    for trial, release in used:
        for one, count in trial.recaptured_in:
            start, end = (
                max(0, t.timestamp() - release.released_at.timestamp()) for t in (one.start, one.end)
            )
            found[int((start + end) / 2 // _DAY)] += count
    total = found.total()
    return {days: count / total for days, count in found.items() if count >= _RARE_DELAY * total}


_FAULTS = {
    "trial_not_fished": "These releases were left out, as the trap never fished while their marks were "
    "expected: {}. Check their dates.",
    "trial_interrupted": "The trap was stopped or not fishing for part of the time after these releases: {}. "
    "Marked fish may have passed unseen, which makes efficiency too low and the estimate too high, the more "
    "so if catch is filled in for the same hours. Leave such trials out; or, if the trap always fishes part "
    "of the day, use the counts as recorded (missed=ignore).",
    "trial_rescaled": "Only part of the gear fished, or part of the catch was examined, after these "
    "releases: {}. Like the catch, their efficiency is put in terms of the whole trap, by scaling down the "
    "number released.",
    "efficiency_capped": "Put in terms of the whole trap, these releases had an efficiency above 100%, and "
    "were held to 100%: {}. Check the share of the gear fishing and of the catch examined.",
    "recaptures_not_by_trap": "The site has several traps, but these releases give only a total of "
    "recaptures: {}. It was taken as the total of the chosen traps. If it is not, enter recaptures by set.",
}


def _name(release: Release) -> str:
    return release.name or spoken(release.day)


class _Effort:
    """How the traps fished between two timestamps."""

    def __init__(self, sets: tuple[TrapSet, ...]) -> None:
        self._starts = np.array([s.start.timestamp() for s in sets])
        self._ends = np.array([s.end.timestamp() for s in sets])
        self._traps = np.array([s.trap for s in sets])
        self._shares = np.array([s.gear_share * s.catch_share for s in sets])
        self._fished = np.array([s.status == "fished" for s in sets], dtype=bool)
        self._counted = np.array([s.status in ("fished", "stopped") for s in sets], dtype=bool)

    def _seconds(self, start: float, end: float) -> np.ndarray:
        return np.maximum(0, np.minimum(self._ends, end) - np.maximum(self._starts, start))

    def sampled(self, start: float, end: float) -> float:
        """The mean share of gear and catch sampled, or 0 if nothing was counted."""
        seconds = self._seconds(start, end) * self._counted
        return math.fsum(seconds * self._shares) / math.fsum(seconds) if seconds.any() else 0.0

    def marks_missed(self, release: Release, delays: dict[int, float]) -> float:
        """The share of its marks that were due while the traps were not properly fishing."""
        starts = {release.released_at.timestamp() + days * _DAY: share for days, share in delays.items()}
        return math.fsum(share * self.downtime(start, start + _DAY) for start, share in starts.items())

    def downtime(self, start: float, end: float) -> float:
        seconds = self._seconds(start, end)
        traps = max(1, len(set(self._traps[seconds > 0])))
        return 1 - math.fsum(seconds[self._fished]) / (traps * (end - start))
