"""The daily model's sampler, against a slow one that shares only its likelihood and priors' sizes."""

import numpy as np
import pytest
from scipy.special import softmax

from estimation import resolve_options
from estimation.classes import FishClass
from estimation.daily import priors
from estimation.daily.covariates import Covariate
from estimation.daily.effort import site_effort
from estimation.daily.gaussian import Approximation
from estimation.daily.model import Model
from estimation.daily.sampler import Sampler
from estimation.daily.travel import exposure
from estimation.efficiency import season_trials
from estimation.marks import tally
from estimation.selection import select
from tests.estimation.seasons import days, release, season, trap_set


@pytest.fixture(scope="module")
def model():
    """Counts so low that a Gaussian approximation is poor, with a zero, an outage and a stopped set."""
    sets = [*days(0, 6, None, 1), trap_set(5, 3, status="stopped")]
    options = resolve_options("daily", {})
    selection = select(season(sets, [release(1, 20, 1), release(2, 20, 6)]), options)
    fish = tally(selection, options)
    effort = site_effort(selection, FishClass(selection, fish.catch, options), ignore_missed=False)
    values, always = np.array([[-1.0, 1, 0.5, -0.5, 0]]), np.ones(5, dtype=bool)
    flow = Covariate(
        name="flow", unit="", logged=False, values=values, scale=1, recorded=always, doubt=np.zeros(5)
    )
    model = Model(effort, exposure(season_trials(selection, fish), selection, effort), [flow], shrink=True)
    model.beliefs.sd[[0, 2]] = 0.7  # the levels', or too few draws from the prior would come near the data
    return model


def from_the_prior(model, count, rng):
    scores = rng.standard_normal((count, priors.COUNT))
    noise, root = priors.noise(scores), priors.CURVE_MEMORY
    shocks = rng.standard_normal((model.days, 3, count, 1))
    pulses = rng.random((model.days, count, 1)) < rng.choice(priors.PULSE_CHANCES, (count, 1))
    shocks[:, 1] *= np.where(pulses, priors.PULSE_SIZE, 1) * model.scatter[:, None, None]
    # The curve's first two days have the covariance that its impulse response, (k + 1) root^k, gives.
    response = (np.arange(600) + 1) * root ** np.arange(600)
    variance, covariance = response @ response, response[1:] @ response[:-1]
    steps = noise.curve * shocks[:, 0] * model.bends[:, None, None]
    curve = [steps[0] * np.sqrt(variance)]
    curve.append(curve[0] * covariance / variance + steps[1] * np.sqrt(variance - covariance**2 / variance))
    for step in steps[2:]:
        curve.append(2 * root * curve[-1] - root**2 * curve[-2] + step)
    series = [np.hstack(curve)]
    for place, step, memory in (
        (1, noise.passage, noise.passage_memory),
        (2, noise.efficiency * np.sqrt(1 - noise.efficiency_memory**2), noise.efficiency_memory),
    ):
        values = [step * shocks[0, place] / np.sqrt(1 - memory**2)]
        for shock in shocks[1:, place]:
            values.append(memory * values[-1] + step * shock)
        series.append(np.hstack(values))
    kinds = np.transpose([rng.choice(3, count, p=chances) for chances in np.exp(model.beliefs.log_chance)])
    fixed = rng.normal(*model.beliefs.normal(kinds))
    return scores, noise, fixed, *model.predict(np.stack(series, axis=2), fixed, noise.coupling)


def test_draws_agree_with_importance_sampling_from_the_prior(model):
    rng = np.random.default_rng(1)
    scores, noise, fixed, rate, logits = from_the_prior(model, 400_000, rng)
    trials = model.trial_likelihood(logits, model.concentration(noise.release))
    weights = softmax(model.catch_likelihood(rate) + trials)
    assert 1 / np.sum(weights**2) > 1000
    slow = np.hstack([scores, fixed, (rate + model.base_rate)[:, 0], logits[:, 0]])
    mean = weights @ slow
    sd = np.sqrt(weights @ (slow - mean) ** 2)

    sampler = Sampler(model, rng, lambda *_: None)
    draws = [sampler.advance() for _ in range(1000)]
    fast = np.vstack([np.hstack([d.noise_scores, d.fixed, d.rate[:, 0], d.logits[:, 0]]) for d in draws])
    # Each side has about 1,000 effective draws, so 0.15 standard deviations is over three of their errors.
    assert (fast.mean(axis=0) - mean) / sd == pytest.approx(0, abs=0.15)
    assert fast.std(axis=0) / sd == pytest.approx(1, abs=0.12)


def test_the_slope_is_the_derivative_of_the_error(model):
    rng, approximation = np.random.default_rng(2), Approximation(model)
    noise = priors.noise(rng.standard_normal((2, priors.COUNT)))
    factor = approximation.factor(noise, np.ones((2, model.days)), model.beliefs.widest(2))
    scores, nudge = rng.standard_normal((2, *factor.centre.shape))
    above, below = (approximation.error(factor, noise, scores + step * nudge) for step in (1e-4, -1e-4))
    slope = (approximation.error_slope(factor, noise, scores) * nudge).sum(axis=1)
    assert slope == pytest.approx((above - below) / 2e-4, rel=1e-3)
    assert factor.scores(*factor.terms(scores)) == pytest.approx(scores)
