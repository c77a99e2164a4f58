"""The model: what catch and recaptures say of passage and efficiency.

On day t, at trap j,

    logit efficiency  e = level[j] + covariates + w[t]
    log passage       x = mean + curve[t] + covariates + u[t] + coupling w[t]
    log catch rate    c = x + log efficiency

where u and w are autocorrelated noise. In c, log efficiency is its tangent at the trap's pooled efficiency,
which makes c and e linear in Gaussian terms. Passage is recovered as exp(c) / efficiency, with no tangent.
"""

import numpy as np
from scipy.special import betaln, digamma, expit, log_ndtr, logit

from estimation.daily import priors
from estimation.daily.beliefs import beliefs
from estimation.daily.covariates import Covariate
from estimation.daily.effort import Effort
from estimation.daily.travel import WITHIN_DAY, Exposure

CURVE, PASSAGE, EFFICIENCY = range(3)  # the three series of daily terms
_LEAST_SCATTER = 0.02**2  # no count of millions is as exact as Poisson's law would have it
_STOPPED_SCATTER = 0.2**2


class Model:
    """Arrays of rates and logits are chains by traps by days. `fixed` terms are levels and effects."""

    def __init__(
        self, effort: Effort, trials: Exposure, covariates: list[Covariate], *, shrink: bool
    ) -> None:
        self.effort, self.trials, self.covariates = effort, trials, covariates
        self.traps, self.days = effort.catch.shape
        hours = effort.sampled * effort.length
        self.counted = hours > 0
        self.log_effort = np.log(np.where(self.counted, hours, 1))
        part_day = WITHIN_DAY * (1 - effort.time) / np.maximum(effort.time, 1e-3)
        self.shape = 1 / (_LEAST_SCATTER + part_day + _between_traps(effort))  # of the negative binomial
        self._offset = self.log_effort - np.log(self.shape)
        self._shape = self.shape * self.counted

        self._bounded = np.nonzero((effort.at_least > 0) & (effort.stopped > 0))
        least = effort.at_least[self._bounded]
        self._bound = np.log(least / (effort.stopped * effort.length)[self._bounded])
        self._halted = (effort.halted > 0.99 * effort.stopped)[self._bounded]
        self._bound_sd = np.sqrt(1 / np.maximum(least, 1) + _STOPPED_SCATTER)

        self.pooled = _pooled_efficiency(effort, trials)
        self.slope = (1 - self.pooled)[:, None]
        self.base_logit = logit(self.pooled)[:, None]
        rates = (effort.catch + 0.5) / np.exp(self.log_effort) / self.pooled[:, None]
        self.base_rate = np.log(self.pooled)[:, None] + np.log(rates[self.counted]).mean()
        self._design(shrink)
        rough = (effort.catch.sum(axis=0) + 0.5) / np.maximum(self.pooled @ effort.sampled, 1e-12)
        self.bends, self.scatter = priors.step_sizes(np.log(rough), self.counted.any(axis=0))

        self._cells = (np.arange(self.traps)[:, None, None] * self.days + trials.days).transpose(1, 0, 2)
        self._cells = self._cells.reshape(len(trials.days), -1)
        self._chance = trials.chance.transpose(1, 0, 2).reshape(self._cells.shape)
        usual = np.clip(self.pooled @ trials.chance.sum(axis=2), 1e-9, 0.9)
        self._odds = usual / (1 - usual)

    def _design(self, shrink: bool) -> None:
        """Fixed terms: trap levels, effects on efficiency, mean passage, and effects on passage."""
        traps, count = self.traps, len(self.covariates)
        self.effects = slice(traps, traps + count)
        self.on_logit = np.zeros((traps, self.days, traps + 1 + 3 * count))
        self.on_logit[:, :, :traps] = np.eye(traps)[:, None]
        self.on_passage = np.zeros(self.on_logit.shape[1:])
        self.on_passage[:, traps + count] = 1
        # Fish move on high and on rising water. Without these terms, that would be read as efficiency.
        for place, covariate in enumerate(self.covariates):
            self.on_logit[:, :, traps + place] = covariate.values
            river = covariate.values.mean(axis=0)
            self.on_passage[:, traps + count + 1 + place] = river
            self.on_passage[1:, traps + 2 * count + 1 + place] = np.log1p(np.maximum(0, np.diff(river)))
        self.on_rate = self.on_passage + self.slope[:, :, None] * self.on_logit
        self.beliefs = beliefs(traps, self.covariates, shrink=shrink)

    def predict(self, daily: np.ndarray, fixed: np.ndarray, coupling: np.ndarray) -> tuple[np.ndarray, ...]:
        """Log catch rate and logit efficiency, less `base_rate` and `base_logit`."""
        wander = daily[:, None, :, EFFICIENCY]
        rate = (daily[:, :, CURVE] + daily[:, :, PASSAGE])[:, None] + (
            self.slope + coupling[:, None]
        ) * wander
        return (
            rate + np.einsum("kb,jtb->kjt", fixed, self.on_rate),
            wander + np.einsum("kb,jtb->kjt", fixed, self.on_logit),
        )

    def catch_likelihood(self, rate: np.ndarray) -> np.ndarray:
        """Negative binomial for full counts; for a lower bound, the chance of at least its count.

        A trap that stopped caught a share of its fish, any share being as likely as another. That divides the
        chance by the rate: without it, seasons with many stops would come out high.
        """
        odds = self._catch_odds(rate)
        full = -(self.effort.catch * np.log1p(1 / odds) + self._shape * np.log1p(odds)).sum(axis=(1, 2))
        if not self._bound.size:
            return np.asarray(full)
        z = self._above_bound(rate)
        return np.asarray(full + (log_ndtr(z) - self._halted * self._bound_sd * z).sum(axis=1))

    def catch_slope(self, rate: np.ndarray) -> np.ndarray:
        odds = self._catch_odds(rate)
        slope: np.ndarray = (self.effort.catch - self._shape * odds) / (1 + odds)
        if self._bound.size:
            z = np.clip(self._above_bound(rate), -1e3, 30)
            traps, days = self._bounded
            slope[:, traps, days] += np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi) / self._bound_sd
            slope[:, traps, days] -= self._halted
        return slope

    def _catch_odds(self, rate: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(np.minimum(np.maximum(rate + (self.base_rate + self._offset), -200), 200)))

    def _above_bound(self, rate: np.ndarray) -> np.ndarray:
        return np.asarray(((rate + self.base_rate)[:, *self._bounded] - self._bound) / self._bound_sd)

    def recapture_chance(self, logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each trial's chance of recapture, and the efficiencies that it is made of."""
        efficiency = expit((logits + self.base_logit).reshape(len(logits), -1)[:, self._cells])
        chance = np.einsum("krc,rc->kr", efficiency, self._chance)
        return np.minimum(np.maximum(chance, 1e-12), 1 - 1e-9), efficiency

    def concentration(self, release_sd: np.ndarray) -> np.ndarray:
        """Of the beta distribution of a release's own chance of recapture."""
        scatter = release_sd**2 / (1 + self._odds) ** 2 + self.trials.doubt
        return np.asarray(1 / (scatter * self._odds))

    def trial_likelihood(self, logits: np.ndarray, concentration: np.ndarray) -> np.ndarray:
        """Beta-binomial."""
        M, m = self.trials.released, self.trials.recaptured
        a = self.recapture_chance(logits)[0] * concentration
        b = concentration - a
        return np.asarray((betaln(m + a, M - m + b) - betaln(a, b)).sum(axis=1))

    def trial_slope(self, logits: np.ndarray, concentration: np.ndarray) -> np.ndarray:
        M, m = self.trials.released, self.trials.recaptured
        chance, efficiency = self.recapture_chance(logits)
        a = chance * concentration
        b = concentration - a
        by_chance = concentration * (digamma(m + a) - digamma(a) - digamma(M - m + b) + digamma(b))
        return self.to_cells(by_chance[:, :, None] * self._chance * efficiency * (1 - efficiency))

    def to_cells(self, terms: np.ndarray) -> np.ndarray:
        """Add up terms that are chains by trials by (traps and lags) in their traps and days."""
        size = self.traps * self.days
        places = self._cells + size * np.arange(len(terms))[:, None, None]
        sums = np.bincount(places.ravel(), terms.ravel(), size * len(terms))
        return sums.reshape(-1, self.traps, self.days)


def _pooled_efficiency(effort: Effort, trials: Exposure) -> np.ndarray:
    """Each trap's, roughly: all recaptures over all marks, shared between traps as their catch is."""
    weights = np.ones(len(effort.traps))
    for _ in range(20):
        run = effort.catch.sum(axis=0) / np.maximum(weights @ effort.sampled, 1e-300)
        weights = (effort.catch.sum(axis=1) + 1) / (effort.sampled @ run + 1)
    exposed = weights @ trials.chance.sum(axis=2) @ trials.released
    return np.asarray(np.clip(weights * trials.recaptured.sum() / exposed, 1e-9, 0.95))


def _between_traps(effort: Effort) -> float:
    """The variance of a trap's log catch about the other traps' on the same day, beyond Poisson's."""
    if len(effort.traps) == 1:
        return 0.0
    excess, freedom = 3 * 0.3**2, 3.0  # a guess, worth three days
    for first in range(len(effort.traps)):
        for second in range(first):
            pair = [first, second]
            both = (effort.sampled[pair] > 0).all(axis=0) & (effort.catch[pair].sum(axis=0) >= 20)
            if both.sum() > 1:
                catch, sampled = effort.catch[pair][:, both] + 0.5, effort.sampled[pair][:, both]
                spread = np.diff(np.log(catch / sampled), axis=0).var(ddof=1) - (1 / catch).sum(axis=0).mean()
                excess += (both.sum() - 1) * max(0.0, spread) / 2
                freedom += both.sum() - 1
    return float(excess / freedom)
