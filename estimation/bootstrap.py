"""The parametric bootstrap, with bias-corrected percentile limits (Efron and Tibshirani 1993).

It walks through the season drawing all replicates of one day at a time, and keeps only running sums. So
memory does not grow with the season, and every limit comes from the same draws.
"""

import math
from collections import Counter

import numpy as np
from scipy.special import ndtr, ndtri

from estimation.efficiency import z_score
from estimation.limits import Amount, Bounds, Cell, Fit, Limits
from estimation.result import Progress, Row, warning
from estimation.wording import listed, percent, spoken
from estimation.workload import refuse_many_draws

_CHUNK = 100_000  # draws between two reports of progress
_LARGEST_URN = 10**9  # NumPy's limit for hypergeometric draws
_LARGEST_SCATTER = 3.0
_MOST_RUNS = 2_000  # plenty for limits that are whole days
_MOST_HELD = 2_000_000
_TAIL_DRAWS = 10  # the fewest draws beyond a percentile for it to be read off directly


def bootstrap_limits(
    fit: Fit, confidence: float, replicates: int, rng: np.random.Generator, progress: Progress
) -> tuple[Limits, list[Row]]:
    z = z_score(confidence)
    cells = [cell for day in fit.days.values() for cell in day.cells]
    refuse_many_draws(replicates, len(cells))
    limits, total = Limits(), np.zeros(replicates)
    cells_left = Counter(cell.stratum for cell in cells)
    gaps = GapDraws(cells, replicates, rng)
    open_strata: dict[int, _StratumDraws] = {}
    empty, done = [], 0
    for number, day in fit.days.items():
        today = np.zeros(replicates)
        for cell in day.cells:
            if done % max(1, _CHUNK // replicates) == 0:
                progress(done / len(cells), f"Drawing {replicates:,} bootstrap replicates")
            done += 1
            place = cell.stratum
            if place not in open_strata:
                open_strata[place] = _StratumDraws(fit, place, replicates, rng)
            today += open_strata[place].draw(cell, gaps.draw(cell))
            cells_left[place] -= 1
            if not cells_left[place]:
                draws = open_strata.pop(place)
                limits.strata[place] = percentile_limits(draws.passage, fit.amounts[place], z)
                if fit.formula.needs_recaptures and draws.share_empty > (1 - confidence) / 2:
                    empty.append(f"{fit.strata[place].label} ({percent(draws.share_empty)} of draws)")
        total += today
        limits.daily[number] = percentile_limits(today, day.alone, z)
        limits.cumulative[number] = percentile_limits(total, day.cumulative, z)
    limits.total = percentile_limits(total, fit.total, z)

    warnings = []
    if empty:
        message = (
            f"Bootstrap draws with no recaptures were given one, in {spoken(listed(empty))}. The upper "
            "limit is therefore too low. Pool strata until each has at least 7 recaptures."
        )
        warnings.append(warning("draws_without_recaptures", message))
    if abs(_bias(total, fit.total.passage)) > z / 2:
        message = (
            "Most bootstrap draws fell on one side of the estimate, a sign that the formula is biased "
            "with so few recaptures in each stratum. The limits correct for that; the estimate does not. "
            "Pool to more recaptures, or compare with carlson."
        )
        warnings.append(warning("estimate_biased", message))
    return limits, warnings


def daily_draws(fit: Fit, replicates: int, rng: np.random.Generator) -> np.ndarray:
    """Replicates by days, all held at once. A long season gets fewer replicates, to bound the memory."""
    replicates = max(1, min(replicates, _MOST_RUNS, _MOST_HELD // len(fit.days)))
    gaps = GapDraws([cell for day in fit.days.values() for cell in day.cells], replicates, rng)
    strata = [_StratumDraws(fit, place, replicates, rng) for place in range(len(fit.strata))]
    draws = np.zeros((len(fit.days), replicates))
    for today, day in zip(draws, fit.days.values(), strict=True):
        for cell in day.cells:
            today += strata[cell.stratum].draw(cell, gaps.draw(cell))
    return draws.T


def _bias(draws: np.ndarray, estimate: float) -> float:
    """Efron's z0. Draws that tie with the estimate count half on each side."""
    below = np.count_nonzero(draws < estimate * (1 - 1e-9))
    not_above = np.count_nonzero(draws <= estimate * (1 + 1e-9))
    edge = 0.5 / len(draws)
    return float(ndtri(min(1 - edge, max(edge, (below + not_above) / (2 * len(draws))))))


def percentile_limits(draws: np.ndarray, amount: Amount, z: float) -> Bounds:
    shift, ordered = 2 * _bias(draws, amount.passage), np.sort(draws)
    reach = max(z, float(ndtri(1 - _TAIL_DRAWS / len(draws))))
    return amount.bound(_percentile(ordered, shift - z, reach), _percentile(ordered, shift + z, reach))


def _percentile(ordered: np.ndarray, score: float, reach: float) -> float:
    """The draw at a normal score.

    A large bias correction asks for a percentile beyond the draws. Stopping at the last draw would undo the
    correction, so past `reach` the tail is continued as a log-normal one.
    """
    drawn = float(ordered[round((len(ordered) - 1) * ndtr(max(-reach, min(reach, score))))])
    median = float(ordered[len(ordered) // 2])
    if abs(score) <= reach or not median:
        return drawn
    return median * (drawn / median) ** (abs(score) / reach)


class _StratumDraws:
    """Replicates of one stratum, in a river whose passage is the estimate."""

    def __init__(self, fit: Fit, place: int, replicates: int, rng: np.random.Generator) -> None:
        stratum, formula = fit.strata[place], fit.formula
        self._rng, self._replicates, self._two_trap = rng, replicates, formula.two_trap
        self._expansion, self._marked = fit.expansion(place), fit.marked[place]
        marks = max(1, round(stratum.released))
        if formula.two_trap and stratum.counted:
            caught = math.ceil(stratum.counted)
            unmarked = max(caught, round(caught * self._expansion))
            examined = caught + stratum.recaptured
            if max(marks, unmarked) < _LARGEST_URN:
                recaptured = rng.hypergeometric(marks, unmarked, examined, replicates)
            else:
                recaptured = rng.binomial(
                    min(marks, examined), max(marks, examined) / (marks + unmarked), replicates
                )
            self._unshared, self._rounding = examined - recaptured, stratum.counted / caught
            self._counted_left = stratum.counted
        else:
            # Drawing at the efficiency that the estimate implies lets the bias correction see the formula's
            # own bias, and only that.
            chance = min(1.0, stratum.released / marks / self._expansion)
            recaptured = rng.binomial(marks, chance, replicates)
        self.share_empty = np.count_nonzero(recaptured == 0) / replicates
        usable = np.clip(recaptured, int(formula.needs_recaptures), stratum.released, dtype=float)
        self._expansions = formula.passage(stratum.released, usable, 1.0)
        self.passage = np.zeros(replicates)

    def draw(self, cell: Cell, filled: np.ndarray | float) -> np.ndarray:
        counted = math.fsum(piece.counted for piece in cell.pieces)
        expanded = math.fsum(piece.expanded for piece in cell.pieces)
        catch = self._catch(counted, expanded) * (expanded / counted) if counted else 0.0
        passage = (catch + filled) * self._expansions + cell.share * self._marked
        self.passage += passage
        return passage

    def _catch(self, counted: float, expanded: float) -> np.ndarray:
        if not self._two_trap:
            passing = max(math.ceil(counted), round(expanded * self._expansion))
            return self._rng.binomial(passing, counted / passing, self._replicates)
        # The number examined is fixed, so the stratum's unmarked fish are dealt out among its days.
        last = counted >= self._counted_left * (1 - 1e-9)
        catch = self._unshared if last else self._rng.binomial(self._unshared, counted / self._counted_left)
        self._unshared = self._unshared - catch
        self._counted_left -= counted
        return catch * self._rounding


class GapDraws:
    """Redraws filled-in catch: one gamma multiplier, with mean 1, for all the days and traps of a gap."""

    def __init__(self, cells: list[Cell], replicates: int, rng: np.random.Generator) -> None:
        self._rng, self._replicates = rng, replicates
        self._open: dict[tuple[int, int], np.ndarray] = {}
        self._pieces_left: Counter[tuple[int, int]] = Counter()
        self._spread: dict[tuple[int, int], tuple[float, float]] = {}
        for piece in (piece for cell in cells for piece in cell.pieces if piece.filled):
            self._pieces_left[piece.gap] += 1
            deviation, fish = self._spread.get(piece.gap, (0.0, 0.0))
            self._spread[piece.gap] = deviation + piece.scatter * piece.filled, fish + piece.filled

    def draw(self, cell: Cell) -> np.ndarray | float:
        filled: np.ndarray | float = 0.0
        for piece in (piece for piece in cell.pieces if piece.filled):
            if piece.gap not in self._open:
                deviation, fish = self._spread[piece.gap]
                variance = min(_LARGEST_SCATTER, max(1e-6, deviation / fish)) ** 2
                self._open[piece.gap] = self._rng.gamma(1 / variance, variance, self._replicates)
            filled = filled + piece.filled * self._open[piece.gap]
            self._pieces_left[piece.gap] -= 1
            if not self._pieces_left[piece.gap]:
                del self._open[piece.gap]
        return filled
