"""Which days' efficiency each trial measured: when its fish passed, and how the traps fished then."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from estimation.daily.effort import Effort, is_full_count, is_halted
from estimation.efficiency import Trial
from estimation.season import Release
from estimation.selection import Selection

# The share passing on each day, worth one recapture. It decides only when no recapture has a date.
_USUAL_TRAVEL = (0.7, 0.2, 0.1)
_LONGEST_TRAVEL = 30
_LEAST_SEEN = 0.05
# The squared coefficient of variation of the share of a day's fish that pass in one half of it.
WITHIN_DAY = 0.1
# The shares of their time that stopped sets may have fished, all equally likely beforehand.
_SHARES = np.linspace(0.005, 0.995, 100)


@dataclass(frozen=True, kw_only=True)
class Exposure:
    """The trials that say something of efficiency."""

    trials: list[Trial]
    released: np.ndarray
    recaptured: np.ndarray
    days: np.ndarray  # trials by lags: the place of each day on which its fish could pass
    chance: np.ndarray  # traps by trials by lags: the share of its fish that passed then and were sampled
    doubt: np.ndarray  # the squared coefficient of variation of a trial's total chance
    travel: np.ndarray  # the share of marked fish passing at each lag
    dated: int  # recaptures behind `travel`
    in_stopped: int  # dated recaptures that came in stopped sets
    stopped_share: float  # the share of their time that such sets are taken to have fished

    @property
    def main_days(self) -> np.ndarray:
        """The day that each trial says most about."""
        return np.asarray(self.days[np.arange(len(self.days)), self.chance.sum(axis=0).argmax(axis=1)])


def exposure(trials: list[Trial], selection: Selection, effort: Effort) -> Exposure:
    usable = [(t, t.release) for t in trials if t.release and t.released and not t.left_out]
    ends = [one.end.timestamp() for one in selection.sets]
    firsts = np.array([_first_day(release, selection, ends, effort) for _, release in usable], dtype=int)
    returns = np.zeros((len(usable), _LONGEST_TRAVEL))
    # Recaptured in stopped sets, and in other sets that were not counted in full.
    in_stopped, unsure = np.zeros((2, len(usable)))
    for row, (trial, _) in enumerate(usable):
        for one, count in trial.recaptured_in:
            if not is_full_count(one, ignore_missed=effort.ignore_missed):
                if not is_halted(one):
                    unsure[row] += count
                    continue
                in_stopped[row] += count
            lags = np.array([effort.place(share.day) for share in one.days]) - firsts[row]
            lags = np.clip(lags, 0, _LONGEST_TRAVEL - 1)
            shares = 0.5 ** (lags - lags[0])  # within a set of several days, most came early
            np.add.at(returns[row], lags, count * shares / shares.sum())

    places = firsts[:, None] + np.arange(_LONGEST_TRAVEL)
    inside = (places >= 0) & (places < len(effort.days))
    places = np.clip(places, 0, len(effort.days) - 1)
    released = np.array([trial.released for trial, _ in usable], dtype=float)
    total = np.array([trial.recaptured for trial, _ in usable], dtype=float)
    sampled, time = effort.sampled, effort.time
    if effort.ignore_missed:  # on a day with any fishing, marks are taken to pass while the trap fishes
        sampled, time = sampled / np.where(time > 0, time, 1), (time > 0).astype(float)
    chance, fished = sampled[:, places] * inside, time.max(axis=0)[places] * inside
    # A total cannot be rid of the fish from stopped sets, which are taken to have fished half of their time.
    has_dates = np.array(
        [r.recaptured is None or t.recaptured == _dated(t) > 0 for t, r in usable], dtype=bool
    )
    if not (total - unsure * has_dates).any():
        has_dates[:] = False
    halves = effort.stopped[:, places] * inside * ~has_dates[:, None] / 2
    chance, fished = chance + halves, np.minimum(1, fished + halves.max(axis=0))

    halted = effort.halted[:, places] * inside * has_dates[:, None]
    in_full, in_part = ((released[:, None] * part.sum(axis=0))[has_dates] for part in (chance, halted))
    share, share_variance = _stopped_share(returns[has_dates], in_stopped[has_dates].sum(), in_full, in_part)
    chance, fished = chance + share * halted, np.minimum(1, fished + share * halted.max(axis=0))

    travel = _travel(returns[has_dates], in_full + share * in_part)
    lags_used = int(np.flatnonzero(travel)[-1]) + 1
    travel, fished = travel[:lags_used], fished[:, :lags_used]
    seen = fished @ travel
    keep = seen >= _LEAST_SEEN
    # Releases differ in how fast they travel, which matters as far as their days were fished unequally.
    dated = round(returns[has_dates].sum())
    between_days = (fished - seen[:, None]) ** 2 @ travel / min(10, 4 + dated / 5)
    within_days = WITHIN_DAY * (fished * (1 - fished)) @ travel**2
    # Stopped sets differ in the share fished. The error in their mean is common to the trials that rest on
    # it, so it must not average out between them.
    at_stake, whole = (part[:, keep, :lags_used].sum(axis=0) @ travel for part in (halted, chance))
    resting = at_stake / whole
    scatter = share * (1 - share) / 4  # of a beta distribution with that mean and a concentration of 3
    stoppages = resting**2 * (scatter + share_variance * max(1, share * resting.sum()))
    return Exposure(
        trials=[trial for (trial, _), kept in zip(usable, keep, strict=True) if kept],
        released=released[keep],
        recaptured=(total - unsure * has_dates)[keep],
        days=places[keep, :lags_used],
        chance=chance[:, keep, :lags_used] * travel,
        doubt=(between_days + within_days)[keep] / seen[keep] ** 2 + stoppages,
        travel=travel,
        dated=dated,
        in_stopped=round(in_stopped[keep & has_dates].sum()),
        stopped_share=share,
    )


def _dated(trial: Trial) -> int:
    return sum(count for _, count in trial.recaptured_in)


def _first_day(release: Release, selection: Selection, ends: list[float], effort: Effort) -> int:
    """The trap day of the first set to end after the release."""
    moment = release.released_at.timestamp()
    place = bisect_right(ends, moment)
    if place == len(ends):
        return len(effort.days)
    one = selection.sets[place]
    elapsed = (moment - one.start.timestamp()) / 3600
    if elapsed <= -24:
        return effort.place(release.day)
    for share in one.days:
        elapsed -= share.hours
        if elapsed < 0:
            break
    return effort.place(share.day)


def _stopped_share(
    returns: np.ndarray, in_stopped: float, in_full: np.ndarray, in_part: np.ndarray
) -> tuple[float, float]:
    """The posterior mean and variance of the share of their time that the season's stopped sets fished.

    `in_full` and `in_part` are the marks at risk in full counts and in stopped sets, as trials by lags. Given
    all the recaptures, the number in stopped sets is binomial whatever the efficiency. Taking a half instead
    would bias a season whose traps mostly stop early, or late.
    """
    share, variance = 0.5, 1 / 12
    if not (in_part.any() and returns.any()):
        return share, variance
    for _ in range(5):  # travel times and the share depend on each other
        travel = _travel(returns, in_full + share * in_part)
        full, part = in_full.sum(axis=0) @ travel, in_part.sum(axis=0) @ travel
        fit = in_stopped * np.log(_SHARES) - returns.sum() * np.log(full + _SHARES * part + 1e-12)
        weights = softmax(fit)
        share = float(weights @ _SHARES)
        variance = float(weights @ (_SHARES - share) ** 2)
    return share, variance


def _travel(returns: np.ndarray, at_risk: np.ndarray) -> np.ndarray:
    """Fit returns = marks at risk x a release's efficiency x the share at each lag, by alternating the two.

    So a day that was not fished does not make fish look slower or faster than they are.
    """
    usual = np.zeros(_LONGEST_TRAVEL)
    usual[: len(_USUAL_TRAVEL)] = _USUAL_TRAVEL
    travel = usual
    for _ in range(10):
        efficiency = returns.sum(axis=1) / np.maximum(at_risk @ (travel + 1e-6), 1e-12)
        travel = (returns.sum(axis=0) + usual) / (efficiency @ at_risk + 1)
        travel /= travel.sum()
    return travel
