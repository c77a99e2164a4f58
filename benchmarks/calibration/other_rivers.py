"""A second family of rivers, written without sight of `daily` or of how river.py works.

They show whether a model was tuned to the first family, so do not tune a model on them, or them on a model.
"""

import numpy as np
from scipy import special, stats

from benchmarks.calibration.river import Floats, River
from benchmarks.calibration.scenarios import Scenario

_WANDER_SD = 0.5
_RUN_SIZES = (10_000, 500_000)  # a coho creek to a sockeye lake


def simulate_other_river(scenario: Scenario, rng: np.random.Generator) -> River:
    days = int(rng.integers(56, 100, endpoint=True))
    discharge = hydrograph(days, rng)
    shape = run_curve(days, int(rng.choice(scenario.peaks)), rng) * daily_noise(days, rng)
    if scenario.pulses:
        shape *= flow_response(discharge, rng)
    size = np.exp(rng.uniform(*np.log(_RUN_SIZES)))
    return River(
        discharge=discharge,
        floods=flood_days(discharge),
        passage=rng.poisson(size * shape / shape.sum()),
        efficiency=trap_efficiency(scenario, discharge, rng),
    )


def ar1(days: int, sd: float, correlation: float, rng: np.random.Generator) -> Floats:
    """Stationary from the first day."""
    values = rng.normal(0, sd, days)
    for day in range(1, days):
        values[day] = correlation * values[day - 1] + np.sqrt(1 - correlation**2) * values[day]
    return values


def hydrograph(days: int, rng: np.random.Generator) -> Floats:
    """Base flow that recedes through the spring or swells with snowmelt, and storms on top of it."""
    time = np.linspace(0, 1, days)
    if rng.random() < 0.5:
        base = np.exp(-rng.uniform(0.2, 1.0) * time)
    else:
        melt = np.exp(-0.5 * ((time - rng.uniform(0.4, 0.9)) / rng.uniform(0.15, 0.3)) ** 2)
        # Warm and cold spells speed and slow the melt.
        base = 1 + rng.uniform(0.5, 2.0) * melt * np.exp(ar1(days, 0.25, 0.8, rng))

    # Most storms are small, but every season has a freshet that at least doubles the base flow.
    rain = (rng.random(days) < 1 / 12) * rng.exponential(0.7, days)
    freshet = rng.integers(5, days - 10)
    rain[freshet] += base[freshet] * rng.uniform(1.0, 3.0)
    # The river crests a day after the rain, and then drains as a linear reservoir.
    runoff = np.append(rng.uniform(0.1, 0.7), np.exp(-np.arange(days) / rng.uniform(1.5, 5.0)))
    flow = base + np.convolve(rain, runoff)[:days]
    return np.asarray(rng.uniform(3, 60) * flow * np.exp(ar1(days, 0.04, 0.7, rng)))


def flood_days(discharge: Floats) -> tuple[int, ...]:
    """Crests, highest first, that leave room for a four-day outage before the last day."""
    crests = [
        day
        for day in range(1, len(discharge) - 4)
        if discharge[day] == discharge[day - 1 : day + 2].max()
        # A ripple on high water does not bring down the debris that stops a trap.
        and discharge[day] > 1.25 * discharge[max(0, day - 3) : day].min()
    ]
    return tuple(sorted(crests, key=lambda day: -discharge[day]))


def run_curve(days: int, peaks: int, rng: np.random.Generator) -> Floats:
    """Shares of the run by day. As in a real season, the trap may miss the first fish or the last."""
    time = np.linspace(0, 1, days)
    if peaks == 1:
        return _peak(time, rng.uniform(0.3, 0.65), rng.uniform(0.08, 0.18), rng)
    # Older smolts leave first.
    early = _peak(time, rng.uniform(0.2, 0.38), rng.uniform(0.05, 0.11), rng)
    late = _peak(time, rng.uniform(0.55, 0.78), rng.uniform(0.05, 0.11), rng)
    share = rng.uniform(0.25, 0.75)
    return share * early + (1 - share) * late


def _peak(time: Floats, mode: float, sd: float, rng: np.random.Generator) -> Floats:
    z, kind = (time - mode) / sd, rng.integers(3)
    if kind == 0:  # a sudden start, when the water warms, and a long tail
        order = rng.uniform(3, 8)
        density = stats.gamma.pdf(order - 1 + z * np.sqrt(order), order)
    elif kind == 1:  # even, with stragglers at both ends
        density = stats.logistic.pdf(z * np.pi / np.sqrt(3))
    else:  # a slow build and a quick end
        density = stats.gumbel_l.pdf(z * np.pi / np.sqrt(6))
    # A trap catches the odd fish even outside the run.
    density = density + 0.003 * density.max()
    return np.asarray(density / density.sum())


def daily_noise(days: int, rng: np.random.Generator) -> Floats:
    """Smolts move in schools, and in some rivers with spells of weather."""
    correlation = rng.uniform(0.3, 0.75) if rng.random() < 0.6 else 0.0
    return np.exp(ar1(days, rng.uniform(0.2, 0.6), correlation, rng))


def flow_response(discharge: Floats, rng: np.random.Generator) -> Floats:
    """How many times more fish move: with high water, with rising water, or with both."""
    level = np.log(discharge / np.median(discharge))
    rise = np.maximum(np.diff(level, prepend=level[0]), 0)
    on_level, on_rise = ((1, 0), (0, 1), (0.6, 0.6))[rng.integers(3)]
    return np.asarray(np.exp(on_level * rng.uniform(0.5, 1.3) * level + on_rise * rng.uniform(1, 2) * rise))


def trap_efficiency(scenario: Scenario, discharge: Floats, rng: np.random.Generator) -> Floats:
    """The scenario's range holds at median flow, before any wander or move of the trap."""
    days = len(discharge)
    logit = np.full(days, special.logit(rng.uniform(*scenario.efficiency)))
    if scenario.wanders:
        logit += ar1(days, _WANDER_SD, rng.uniform(0.5, 0.9), rng)
    if scenario.falls_with_flow:
        # A trap that strains a fixed volume has a slope near -1. Fish that keep to the thalweg flatten it.
        slope = -rng.uniform(0.3, 1.1)
        if scenario.surprises and rng.random() < 0.25:
            slope = rng.uniform(0.2, 0.6)  # in slow, clear water smolts see the cone and avoid it
        logit += slope * np.log(discharge / np.median(discharge))
    if scenario.surprises and rng.random() < 0.35:
        # Crews move a trap to catch more, and usually do. The records do not show the move.
        step = rng.uniform(0.3, 0.8) * (1 if rng.random() < 0.7 else -1)
        logit += step * np.where(np.arange(days) < rng.integers(days // 4, 3 * days // 4), -0.5, 0.5)
    return np.asarray(special.expit(logit))
