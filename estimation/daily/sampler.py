"""Draws from the exact posterior, with several chains advanced as one array.

The daily terms are held as scores of the Gaussian approximation. Each round moves the noises with the scores
held still, so that the terms follow them; then the scores, by Hamiltonian steps that solve the Gaussian part
exactly; and now and then which days are pulses and what kind of effect each covariate has.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, softmax

from estimation.daily import priors
from estimation.daily.gaussian import Approximation, Factor
from estimation.daily.model import CURVE, PASSAGE, Model
from estimation.daily.proposal import Proposal
from estimation.result import Progress

CHAINS = 8
_SCOUTS, _SCOUTING_ROUNDS = 64, 7
_WARM_UP = 40
_REFITS = (20, 40, 80, 160, 320)  # rounds after which the proposal is fitted again
_MOST_STEPS = 16
_PULSES_EVERY = 3


@dataclass(frozen=True)
class Draw:
    """One round of every chain."""

    rate: np.ndarray  # log catch in 24 hours of the whole trap
    logits: np.ndarray  # of efficiency, less the model's `base_logit`
    rough: np.ndarray  # what log passage has beyond its smooth curve
    fixed: np.ndarray
    noise_scores: np.ndarray


class Sampler:
    def __init__(self, model: Model, rng: np.random.Generator, progress: Progress) -> None:
        self._model, self._rng, self._approximation = model, rng, Approximation(model)
        self._proposal = Proposal(float(model.slope.mean()), rng)
        self._visited: list[np.ndarray] = []
        self._steps = 2
        self._scout(progress)
        self._factor = self._approximation.factor(priors.noise(self._noises), self._pulses, self._kinds)
        self._scores = 0.5 * rng.standard_normal(self._factor.centre.shape)
        self._error = self._approximation.error(self._factor, priors.noise(self._noises), self._scores)
        self._warm_up(progress)

    def _scout(self, progress: Progress) -> None:
        """Find roughly where the noises lie, by importance sampling, and fit the approximation there."""
        model, rng = self._model, self._rng
        self._pulses, self._kinds = np.ones((_SCOUTS, model.days)), model.beliefs.widest(_SCOUTS)
        for done in range(_SCOUTING_ROUNDS):
            progress(0.1 * done / _SCOUTING_ROUNDS, "Finding the shape of the run")
            noises, log_weights = self._proposal.draw(_SCOUTS)
            noise = priors.noise(noises)
            # Scouts share their pulses, or the weights would compare those and not the noises.
            factor = self._approximation.factor(noise, self._pulses, self._kinds)
            weights = _tempered(log_weights + factor.evidence)
            self._proposal.fit(noises, weights, keep=0.3, loosen=0.5)
            chosen = rng.choice(_SCOUTS, _SCOUTS, p=weights)
            daily, fixed = factor.terms(rng.standard_normal(factor.centre.shape))
            rate, _ = model.predict(daily, fixed, noise.coupling)
            self._approximation.refit(daily[chosen], fixed[chosen], rate[chosen])
            self._noises = noises[chosen]
            self._draw_pulses(daily[chosen])
            if done < _SCOUTING_ROUNDS - 1:
                self._pulses[:] = np.sqrt((self._pulses**2).mean(axis=0))
        self._noises, self._pulses = self._noises[:CHAINS], self._pulses[:CHAINS]
        self._kinds = self._kinds[:CHAINS]

    def _warm_up(self, progress: Progress) -> None:
        accepted = []
        for done in range(_WARM_UP):
            progress(0.1 + 0.1 * done / _WARM_UP, "Warming up")
            self.advance()
            accepted.append(self._accepted)
            if done % 4 == 3:
                rate = np.mean(accepted[-4:])
                change = 1 + self._steps // 3 if rate < 0.65 else -1 if rate > 0.88 else 0
                self._steps = min(_MOST_STEPS, max(2, self._steps + change))

    def advance(self) -> Draw:
        self._move_noises()
        noise = priors.noise(self._noises)
        if self._model.covariates:
            self._switch_covariate(noise)
        self._move_scores(noise)
        daily, fixed = self._factor.terms(self._scores)
        self._visited.append(self._noises)
        if (rounds := len(self._visited)) in _REFITS:
            noises = np.concatenate(self._visited[rounds // 5 :])
            weights = np.full(len(noises), 1 / len(noises))
            self._proposal.fit(noises, weights, keep=20 / (20 + rounds), loosen=20 / (20 + rounds))
        if rounds % _PULSES_EVERY == 0:
            self._draw_pulses(daily)
            self._factor = self._approximation.factor(noise, self._pulses, self._kinds)
            self._scores = self._factor.scores(daily, fixed)
        rate, logits = self._model.predict(daily, fixed, noise.coupling)
        rough = rate[:, 0] - self._model.slope[0] * logits[:, 0] - daily[:, :, CURVE]
        rough -= fixed[:, self._model.effects.stop, None]
        return Draw(rate + self._model.base_rate, logits, rough, fixed, self._noises)

    def _move_noises(self) -> None:
        new, gain = self._proposal.step(self._noises)
        noise = priors.noise(new)
        taken = self._consider(self._approximation.factor(noise, self._pulses, self._kinds), noise, gain)
        self._noises = np.where(taken[:, None], new, self._noises)

    def _switch_covariate(self, noise: priors.Noise) -> None:
        """Draw one covariate's kinds of effect as the approximation has them, and correct for its error."""
        beliefs = self._model.beliefs
        every = beliefs.alternatives(self._kinds, int(self._rng.integers(len(self._model.covariates))))
        odds = self._factor.weigh_priors(*beliefs.normal(every))[2] + beliefs.log_prior(every)
        kinds = every[self._choose(odds), np.arange(CHAINS)]
        factor = self._factor.with_priors(*beliefs.normal(kinds))
        taken = self._consider(factor, noise, self._factor.evidence - factor.evidence)
        self._kinds[taken] = kinds[taken]

    def _consider(self, factor: Factor, noise: priors.Noise, gain: np.ndarray) -> np.ndarray:
        """Metropolis's choice of each chain's new factor, with the scores held still."""
        error = self._approximation.error(factor, noise, self._scores)
        gain = gain + factor.evidence - self._factor.evidence + error - self._error
        taken: np.ndarray = gain > -self._rng.standard_exponential(CHAINS)
        self._factor.take(factor, taken)
        self._error = np.where(taken, error, self._error)
        return taken

    def _move_scores(self, noise: priors.Noise) -> None:
        rng, scores = self._rng, self._scores
        speed = rng.standard_normal(scores.shape)
        before = self._error - (scores**2 + speed**2).sum(axis=1) / 2
        # A quarter turn forgets the start. An occasional short one frees a chain from a steep place.
        turn = np.where(rng.random((CHAINS, 1)) < 0.05, 0.3, rng.uniform(1.4, 2.1, (CHAINS, 1)))
        step = turn / self._steps
        for done in range(self._steps + 1):
            angle = step / 2 if done in (0, self._steps) else step
            cos, sin = np.cos(angle), np.sin(angle)
            scores, speed = cos * scores + sin * speed, cos * speed - sin * scores
            if done < self._steps:
                # Any force that depends on the scores alone keeps the move exact, so it may be capped.
                speed += step * np.clip(self._approximation.error_slope(self._factor, noise, scores), -30, 30)
        error = self._approximation.error(self._factor, noise, scores)
        gain = error - (scores**2 + speed**2).sum(axis=1) / 2 - before
        taken = gain > -rng.standard_exponential(CHAINS)
        self._accepted = float(np.exp(np.minimum(gain, 0)).mean())
        self._scores = np.where(taken[:, None], scores, self._scores)
        self._error = np.where(taken, error, self._error)

    def _draw_pulses(self, daily: np.ndarray) -> None:
        """How common pulses are, given passage's steps, and then which days had one."""
        noise, series = priors.noise(self._noises), daily[:, :, PASSAGE]
        steps = series * np.sqrt(1 - noise.passage_memory**2)
        steps[:, 1:] = series[:, 1:] - noise.passage_memory * series[:, :-1]
        steps /= noise.passage * self._model.scatter
        size, chances = priors.PULSE_SIZE, priors.PULSE_CHANCES[:, None, None]
        odds = logit(chances) - np.log(size) + steps**2 * (1 - size**-2) / 2
        chosen = self._choose((np.log1p(-chances) + np.logaddexp(0, odds)).sum(axis=2))
        odds = odds[chosen, np.arange(len(chosen))]
        self._pulses = np.where(self._rng.random(odds.shape) < expit(odds), size, 1.0)

    def _choose(self, log_odds: np.ndarray) -> np.ndarray:
        """A draw along the first axis."""
        return np.asarray((log_odds + self._rng.gumbel(size=log_odds.shape)).argmax(axis=0))


def _tempered(log_weights: np.ndarray) -> np.ndarray:
    """Weights, flattened until a third of the possible draws count."""
    possible = np.isfinite(log_weights).sum()
    while ((weights := softmax(log_weights)) ** 2).sum() > 3 / possible:
        log_weights = 0.8 * log_weights
    return np.asarray(weights)
