"""Recaptures in stopped sets, which fished an unknown share of their time."""

import numpy as np
import pytest
from scipy.stats import poisson

from estimation import estimate, resolve_options
from estimation.classes import FishClass
from estimation.daily import posterior
from estimation.daily.effort import site_effort
from estimation.daily.model import Model
from estimation.daily.travel import exposure
from estimation.efficiency import season_trials
from estimation.marks import tally
from estimation.selection import select
from tests.estimation.seasons import fish, release, season, trap_set, warned

EFFICIENCY, TRAVEL = 0.1, (0.6, 0.3, 0.1)


def river(running, marks, caught=lambda passing, chance: round(passing * chance)):
    """1,000 fish a day, and a release every third day. `running` is the share of each day really fished."""
    trials = [release(day + 1, marks) for day in range(0, len(running), 3)]
    sets = [
        trap_set(
            day + 1,
            fish(caught(1000, EFFICIENCY * share)),
            fish(caught(round(marks * TRAVEL[day % 3]), EFFICIENCY * share), release=trials[day // 3].id),
            status="fished" if share == 1 else "stopped",
        )
        for day, share in enumerate(running)
    ]
    return season(sets, trials)


def effort_and_trials(data):
    options = resolve_options("daily", {})
    selection = select(data, options)
    counts = tally(selection, options)
    effort = site_effort(selection, FishClass(selection, counts.catch, options), ignore_missed=False)
    return effort, exposure(season_trials(selection, counts), selection, effort)


def exposed(data):
    return effort_and_trials(data)[1]


def pooled(trials):
    return trials.recaptured.sum() / (trials.released @ trials.chance.sum(axis=(0, 2)))


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_the_share_that_stopped_sets_fished_is_found_from_the_recaptures(share):
    trials = exposed(river([1, 1, 1, share, share, share, share, 1, 1], 20_000))
    assert trials.stopped_share == pytest.approx(share, abs=0.02)
    assert trials.travel == pytest.approx(TRAVEL, abs=0.01)
    assert pooled(trials) == pytest.approx(EFFICIENCY, rel=0.02)
    assert trials.doubt[1] > trials.doubt[2] > trials.doubt[0] == pytest.approx(0)


@pytest.mark.parametrize("shares", [(0.05, 0.35), (0.1, 0.9), (0.7, 1)])
def test_efficiency_is_unbiased_whether_traps_stop_early_or_late(shares):
    """A season's error is about 12%, so that of 60 seasons' mean is 1.6%. Taking a half is 25% out or more."""
    rng = np.random.default_rng(1)
    running = np.where(rng.random((60, 18)) < 0.5, rng.uniform(*shares, (60, 18)), 1)
    found = [pooled(exposed(river(one, 300, lambda n, p: int(rng.binomial(n, p))))) for one in running]
    assert np.mean(found) == pytest.approx(EFFICIENCY, rel=0.05)


def test_marks_caught_in_stopped_sets_are_not_taken_to_have_passed_later():
    """The trap always stops on the day of release. Though it fished 90% of it, only later days were full."""
    trials = exposed(river([0.9, 1, 1] * 3, 1000))
    assert trials.recaptured.sum() == 3 * (54 + 30 + 10)
    assert trials.travel[0] > 0.54 / 0.94  # its share of the recaptures, had the trap never stopped


def test_many_trials_in_stopped_sets_do_not_average_away_the_unknown_share():
    """With no full count to compare, the share stays uniform: a squared coefficient of variation of 1/3."""
    data = river([0.5] * 24, 1000)
    trials = exposed(season([*data.sets, trap_set(25, 100)], data.releases))
    assert trials.stopped_share == pytest.approx(0.5)
    assert 1 / (1 / trials.doubt).sum() > 1 / 3


def test_the_result_uses_them_and_says_so(monkeypatch):
    monkeypatch.setattr(posterior, "_FEWEST_ROUNDS", 30)
    monkeypatch.setattr(posterior, "RHAT_WANTED", 1.2)
    result = estimate("daily", river([1, 1, 1, 0.3, 1, 1, 1, 1, 1], 4000), {"effective_draws": 100}, seed=1)
    assert result.estimate == pytest.approx(9000, rel=0.05)
    assert "recaptures_unused" not in warned(result)
    (said,) = (one["message"] for one in result.warnings if one["code"] == "recaptures_in_stopped_sets")
    assert said.startswith("72 of the 1,032 recaptures")


def test_a_stopped_count_is_as_likely_as_a_poisson_count_thinned_by_any_share():
    sets = [trap_set(1, 100), trap_set(2, 30, status="stopped"), trap_set(3, 100)]
    model = Model(*effort_and_trials(season(sets, [release(1, 100, 10)])), [], shrink=False)
    caught, shares = np.array([100, 200, 800]), np.linspace(0, 1, 4001)
    derived = np.log(poisson.pmf(30, caught[:, None] * shares).mean(axis=1))
    found = model.catch_likelihood(np.log([[[100, middle, 100]] for middle in caught]) - model.base_rate)
    assert np.diff(found) == pytest.approx(np.diff(derived), abs=1e-3)
