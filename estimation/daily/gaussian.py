"""A Gaussian approximation of the daily terms, given the noises. It guides the sampler, which corrects it.

Each count is replaced by a normal observation. With the three daily series interleaved, the precision is a
band with a border for the fixed terms, so its cost grows in step with the days. Chains share one long band.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.linalg import lapack
from scipy.special import expit

from estimation.daily import priors
from estimation.daily.model import CURVE, EFFICIENCY, PASSAGE, Model

_WIDEST_TRIAL = 8  # days
_NODES = np.array([-np.sqrt(3), 0, np.sqrt(3)])[:, None, None]  # Gauss-Hermite
_WEIGHTS = np.array([1, 4, 1])[:, None, None] / 6


@dataclass
class Factor:
    """The Cholesky factor of each chain's precision, which turns standard normal scores into terms."""

    band: np.ndarray
    border: np.ndarray  # chains by fixed terms by daily terms
    data: np.ndarray  # what is left for the fixed terms and the observations, before their priors
    corner: np.ndarray  # inverted
    centre: np.ndarray  # the mean, as scores
    trial_weight: np.ndarray
    daily_evidence: np.ndarray
    evidence: np.ndarray  # the log marginal likelihood of the normal observations

    def with_priors(self, mean: np.ndarray, sd: np.ndarray) -> "Factor":
        """The same, under other priors for the fixed terms. Only the corner changes."""
        corner, centre, gain = self.weigh_priors(mean, sd)
        centre = np.concatenate([self.centre[:, : self.band.shape[1]], centre], axis=1)
        return replace(self, corner=corner, centre=centre, evidence=self.daily_evidence + gain)

    def weigh_priors(self, mean: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The corner, the fixed terms' centre and their part of the evidence. Leading axes are kept."""
        root = np.linalg.cholesky(self.data[:, :-1, :-1] + np.eye(sd.shape[-1]) / sd[..., None] ** 2)
        corner = np.linalg.inv(root)
        centre = (corner @ (self.data[:, :-1, -1] + mean / sd**2)[..., None])[..., 0]
        gain = (centre**2 - (mean / sd) ** 2) / 2 - np.log(sd * np.diagonal(root, 0, -2, -1))
        return corner, centre, gain.sum(axis=-1)

    def terms(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shifted, size = scores + self.centre, self.band.shape[1]
        fixed = (shifted[:, None, size:] @ self.corner)[:, 0]
        daily = _solve(self.band, shifted[:, :size] - (fixed[:, None] @ self.border)[:, 0], "T")
        return daily.reshape(len(scores), -1, 3), fixed

    def scores(self, daily: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        # By hand, since BLAS starts threads for a banded product, however small.
        flat, top = daily.reshape(len(daily), -1), (fixed[:, None] @ self.border)[:, 0]
        for below in range(min(self.band.shape[1:])):
            end = flat.shape[1] - below
            top[:, :end] += self.band[:, :end, below] * flat[:, below:]
        bottom = np.linalg.solve(self.corner.transpose(0, 2, 1), fixed[:, :, None])[:, :, 0]
        return np.asarray(np.concatenate([top, bottom], axis=1) - self.centre)

    def slope(self, by_daily: np.ndarray, by_fixed: np.ndarray) -> np.ndarray:
        """A slope with respect to the terms, as one with respect to the scores."""
        top = _solve(self.band, by_daily.reshape(len(by_daily), -1), "N")
        bottom = self.corner @ (by_fixed[:, :, None] - self.border @ top[:, :, None])
        return np.concatenate([top, bottom[:, :, 0]], axis=1)

    def take(self, other: "Factor", chains: np.ndarray) -> None:
        for item in fields(self):
            if (own := getattr(self, item.name)) is not (new := getattr(other, item.name)):
                own[chains] = new[chains]


class Approximation:
    """The normal observations: one of each catch rate, and one of each trial's mean logit efficiency."""

    def __init__(self, model: Model) -> None:
        self.model, trials = model, model.trials
        shares = model.pooled[:, None, None] * trials.chance
        self._usual = shares.sum(axis=(0, 2))
        shares = shares / self._usual[:, None]
        self._on_fixed = np.einsum("jrl,jrlb->rb", shares, model.on_logit[:, trials.days])
        self._by_lag = shares.sum(axis=0)
        reach = min(_WIDEST_TRIAL, int(np.searchsorted(np.cumsum(trials.travel), 0.97)) + 1)
        self._width = 3 * max(2, reach - 1) + 1
        # The band holds only so many days of a trial: those from its first that the trap fished.
        since = np.arange(trials.days.shape[1]) - (self._by_lag > 0).argmax(axis=1)[:, None]
        self._by_lag = self._by_lag * (since <= self._width // 3)
        self._by_lag /= self._by_lag.sum(axis=1, keepdims=True)
        trial, lag, later = np.nonzero(np.triu(self._by_lag[:, :, None] * self._by_lag[:, None]))
        self._pair_trial, self._pair_size = trial, self._by_lag[trial, lag] * self._by_lag[trial, later]
        self._pair_place = (3 * trials.days[trial, lag] + EFFICIENCY) * self._width + 3 * (later - lag)
        self._curve = _curve_precision(model.bends)

        count = model.effort.catch + 0.5
        self._rate = (np.log(count) - model.log_effort - model.base_rate) * model.counted
        self._rate_weight = model.counted / (1 / count + 1 / model.shape)
        self._refit_trials(np.zeros(len(trials.days)))

    def refit(self, daily: np.ndarray, fixed: np.ndarray, rate: np.ndarray) -> None:
        """Match the likelihood's slope and curvature, averaged over where these draws lie."""
        mean = rate.mean(axis=0)
        points = mean + _NODES * np.minimum(rate.std(axis=0), 1.5)
        above, below = self.model.catch_slope(points + 0.05), self.model.catch_slope(points - 0.05)
        weight = np.maximum((_WEIGHTS * (below - above)).sum(axis=0) / 0.1, 0)
        slope = (_WEIGHTS * (below + above)).sum(axis=0) / 2
        self._rate = mean + np.clip(slope / np.maximum(weight, 1e-12), -3, 3)
        self._rate_weight = weight
        self._refit_trials(self._trial_logits(daily, fixed).mean(axis=0))

    def _refit_trials(self, logits: np.ndarray) -> None:
        M, m = self.model.trials.released, self.model.trials.recaptured
        efficiency = expit(logits + self.model.base_logit[:, :, None]).reshape(self.model.traps, -1)
        exposed = self.model.trials.chance.sum(axis=2)
        chance = np.clip((exposed * efficiency).sum(axis=0), 1e-12, 1 - 1e-6)
        rise = np.maximum((exposed * efficiency * (1 - efficiency)).sum(axis=0), 1e-12)
        self._logit = logits + np.clip((m / M - chance) / rise, -3, 3)
        self._logit_variance = chance * (1 - chance) / rise**2 / M

    def _trial_logits(self, daily: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        wander = np.einsum("krl,rl->kr", daily[:, self.model.trials.days, EFFICIENCY], self._by_lag)
        return np.asarray(wander + np.einsum("kb,rb->kr", fixed, self._on_fixed))

    def _to_days(self, by_trial: np.ndarray) -> np.ndarray:
        """Share values that end in an axis of trials between the trials' days."""
        rows, days = by_trial.reshape(-1, by_trial.shape[-1], 1), self.model.days
        places = self.model.trials.days + days * np.arange(len(rows))[:, None, None]
        sums = np.bincount(places.ravel(), (rows * self._by_lag).ravel(), len(rows) * days)
        return sums.reshape(*by_trial.shape[:-1], days)

    def factor(self, noise: priors.Noise, pulses: np.ndarray, kinds: np.ndarray) -> Factor:
        """`pulses` multiplies each day's step in passage, and `kinds` picks the fixed terms' priors."""
        model, chains = self.model, len(pulses)
        band: np.ndarray = np.zeros((chains, model.days, 3, self._width))
        band[:, :, CURVE, 0:7:3] = self._curve / noise.curve[:, :, None] ** 2
        evidence = -model.days * np.log(noise.curve[:, 0])
        step = noise.passage * model.scatter * pulses
        evidence += _autoregress(band[:, :, PASSAGE], step, noise.passage_memory)
        step = noise.efficiency * np.sqrt(1 - noise.efficiency_memory**2) * np.ones(model.days)
        evidence += _autoregress(band[:, :, EFFICIENCY], step, noise.efficiency_memory)

        weight, gain = self._rate_weight, model.slope + noise.coupling[:, None]
        plain, gained = weight.sum(axis=0), (weight * gain).sum(axis=1)
        band[:, :, CURVE, :2] += plain[:, None]
        band[:, :, PASSAGE, 0] += plain
        band[:, :, CURVE, 2] += gained
        band[:, :, PASSAGE, 1] += gained
        band[:, :, EFFICIENCY, 0] += (weight * gain**2).sum(axis=1)
        trial_weight = 1 / (
            self._logit_variance * (1 + model.trials.released / model.concentration(noise.release))
        )
        pairs = trial_weight[:, self._pair_trial] * self._pair_size
        np.add.at(band.reshape(-1), self._pair_place + band[0].size * np.arange(chains)[:, None], pairs)

        # The observations ride along as one more column of the border.
        on_rate = np.concatenate([model.on_rate, self._rate[:, :, None]], axis=2).transpose(2, 0, 1)
        on_trial = np.concatenate([self._on_fixed, self._logit[:, None]], axis=1).T
        by_rate, by_trial = on_rate * weight, on_trial[:, None] * trial_weight
        border = np.empty((len(on_rate), chains, model.days, 3))
        border[..., CURVE] = border[..., PASSAGE] = by_rate.sum(axis=1)[:, None]
        border[..., EFFICIENCY] = np.einsum("bjt,kj->bkt", by_rate, gain[:, :, 0]) + self._to_days(by_trial)
        corner = np.einsum("ajt,bjt->ab", by_rate, on_rate) + np.einsum("akr,br->kab", by_trial, on_trial)

        lower, failed = lapack.dpbtrf(band.reshape(-1, self._width).T, lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("The precision is not positive definite.")
        band = lower.T.reshape(chains, -1, self._width)
        border = _solve(band, border, "N").reshape(len(border), chains, -1).transpose(1, 0, 2)  # type: ignore[assignment]
        corner -= np.einsum("kai,kbi->kab", border, border)
        evidence += (np.log(trial_weight).sum(axis=1) - corner[:, -1, -1]) / 2
        evidence -= np.log(band[:, :, 0]).sum(axis=1)
        partial = Factor(
            band, border[:, :-1], corner, corner, border[:, -1], trial_weight, evidence, evidence
        )
        return partial.with_priors(*model.beliefs.normal(kinds))

    def error(self, factor: Factor, noise: priors.Noise, scores: np.ndarray) -> np.ndarray:
        """The true log likelihood less that of the normal observations."""
        model, (daily, fixed) = self.model, factor.terms(scores)
        rate, logits = model.predict(daily, fixed, noise.coupling)
        misfit = (self._rate_weight * (rate - self._rate) ** 2).sum(axis=(1, 2))
        apart = self._trial_logits(daily, fixed) - self._logit
        misfit += (factor.trial_weight * apart**2 - np.log(factor.trial_weight)).sum(axis=1)
        trials = model.trial_likelihood(logits, model.concentration(noise.release))
        return np.asarray(model.catch_likelihood(rate) + trials + misfit / 2)

    def error_slope(self, factor: Factor, noise: priors.Noise, scores: np.ndarray) -> np.ndarray:
        model, (daily, fixed) = self.model, factor.terms(scores)
        rate, logits = model.predict(daily, fixed, noise.coupling)
        by_rate = model.catch_slope(rate) + self._rate_weight * (rate - self._rate)
        by_logit = model.trial_slope(logits, model.concentration(noise.release))
        by_trial = factor.trial_weight * (self._trial_logits(daily, fixed) - self._logit)
        by_daily = np.empty_like(daily)
        by_daily[..., CURVE] = by_daily[..., PASSAGE] = by_rate.sum(axis=1)
        gain = model.slope + noise.coupling[:, None]
        by_daily[..., EFFICIENCY] = (by_rate * gain + by_logit).sum(axis=1) + self._to_days(by_trial)
        by_fixed = np.einsum("kjt,jtb->kb", by_rate, model.on_rate)
        by_fixed += np.einsum("kjt,jtb->kb", by_logit, model.on_logit)
        return factor.slope(by_daily, by_fixed + np.einsum("kr,rb->kb", by_trial, self._on_fixed))


def _solve(band: np.ndarray, values: np.ndarray, transpose: str) -> np.ndarray:
    columns = values.reshape(-1, band.shape[0] * band.shape[1]).T
    solved, _ = lapack.dtbtrs(band.reshape(-1, band.shape[2]).T, columns, uplo="L", trans=transpose)
    return np.asarray(solved.T.reshape(values.shape))


def _autoregress(band: np.ndarray, step_sd: np.ndarray, memory: np.ndarray) -> np.ndarray:
    """Write the precision of a stationary AR(1) series into its band. Returns half its log determinant."""
    weight = 1 / step_sd**2
    weight[:, :1] *= 1 - memory**2
    band[:, :, 0] = weight
    band[:, :-1, 0] += memory**2 * weight[:, 1:]
    band[:, :-1, 3] = -memory * weight[:, 1:]
    return np.asarray(np.log(weight).sum(axis=1) / 2)


def _curve_precision(sizes: np.ndarray) -> np.ndarray:
    """Days by diagonals, for an AR(2) series with a double root and steps of these standard deviations."""
    days, root = len(sizes), priors.CURVE_MEMORY
    variance, correlation = (1 + root**2) / (1 - root**2) ** 3, 2 * root / (1 + root**2)
    steps = np.tile([1, -2 * root, root**2], (days + 2, 1))  # weights on a day and the two before it
    steps[0] = np.array([1, 0, 0]) / np.sqrt(variance)
    steps[1] = np.array([1, -correlation, 0]) / np.sqrt(variance * (1 - correlation**2))
    steps[days:] = 0
    steps[:days] /= sizes[:, None]
    band = np.zeros((days, 3))
    for back in range(3):
        for apart in range(back + 1):
            band[:, apart] += steps[back : days + back, back] * steps[back : days + back, back - apart]
    return band
