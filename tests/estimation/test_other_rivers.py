"""The second family of simulated rivers does what its scenarios say."""

from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest
from scipy import signal, special

from benchmarks.calibration.other_rivers import (
    ar1,
    daily_noise,
    flood_days,
    flow_response,
    run_curve,
    simulate_other_river,
)
from benchmarks.calibration.scenarios import SCENARIOS
from benchmarks.calibration.trapping import simulate

SEED = 7
NAMES = [f"other-{name}" for name in ("steady", "wandering", "flow", "floods", "mixed")]


@pytest.fixture
def rng():
    return np.random.default_rng(SEED)


@cache
def rivers(name, **changes):
    rng = np.random.default_rng(SEED)
    return [simulate_other_river(replace(SCENARIOS[name], **changes), rng) for _ in range(100)]


def lag_one(values):
    return np.corrcoef(values[:-1], values[1:])[0, 1]


def log_flow(river):
    return np.log(river.discharge / np.median(river.discharge))


@pytest.mark.parametrize("name", NAMES)
def test_a_season_is_possible_and_repeats_from_its_seed(name):
    for river in rivers(name):
        assert 56 <= len(river.passage) == len(river.discharge) == len(river.efficiency) <= 100
        assert 9_500 < river.passage.sum() < 505_000
        assert river.discharge.min() > 0
        assert 0 < river.efficiency.min() <= river.efficiency.max() < 1
    first, again, second = (simulate(SCENARIOS[name], SEED, number).season for number in (0, 0, 1))
    assert first == again
    assert first.sets != second.sets


def test_the_family_decides_which_river_is_fished():
    scenario = SCENARIOS["other-steady"]
    assert simulate(scenario, SEED, 0).truth != simulate(replace(scenario, family="first"), SEED, 0).truth


def test_ar1_has_its_deviation_and_correlation(rng):
    # The standard errors are about 0.005 and 0.004.
    values = ar1(20_000, 0.5, 0.8, rng)
    assert (values.std(), lag_one(values)) == pytest.approx((0.5, 0.8), abs=0.02)


@pytest.mark.parametrize("peaks", [1, 2])
def test_a_run_has_the_peaks_asked_for(peaks, rng):
    curves = [run_curve(80, peaks, rng) for _ in range(50)]
    assert np.sum(curves, axis=1) == pytest.approx(1)
    found = [len(signal.find_peaks(curve)[0]) for curve in curves]
    # Two peaks that are close can merge into a shoulder.
    assert max(found) == peaks
    assert found.count(peaks) >= 40


def test_passage_noise_is_autocorrelated_in_some_seasons(rng):
    correlations = np.array([lag_one(np.log(daily_noise(1000, rng))) for _ in range(40)])
    assert 0.3 < np.mean(correlations > 0.15) < 0.9


def test_fish_follow_high_water_or_rising_water_or_both(rng):
    responses = [flow_response(np.array([1.0, 1, 1, 3, 3, 1, 1]), rng) for _ in range(30)]
    assert all(response[3] > 1 == response[5] for response in responses)
    kinds = {(response[4] > 1, response[3] > response[4]) for response in responses}
    assert kinds == {(True, False), (False, True), (True, True)}


def test_floods_bring_fish_only_where_the_scenario_has_pulses():
    def surge(river):
        day = river.floods[0]
        return np.log((river.passage[day] + 1) / (river.passage[max(0, day - 2)] + 1))

    assert np.median([surge(river) for river in rivers("other-floods")]) > 0.5
    assert abs(np.median([surge(river) for river in rivers("other-flow")])) < 0.3


def test_steady_efficiency_is_constant_and_in_range():
    for river in rivers("other-steady"):
        assert 0.02 <= river.efficiency.min() == river.efficiency.max() <= 0.15


def test_wandering_efficiency_has_a_logit_deviation_of_a_half():
    logits = [special.logit(river.efficiency) for river in rivers("other-wandering")]
    # Thirty days apart the wander is all but independent, so a difference has variance 2 x 0.5².
    assert np.mean([np.mean((x[30:] - x[:-30]) ** 2) for x in logits]) == pytest.approx(0.5, abs=0.08)
    assert 0.55 < np.mean([lag_one(x) for x in logits]) < 0.75


@pytest.mark.parametrize("name", ["other-flow", "other-floods"])
def test_logit_efficiency_falls_in_a_line_with_log_flow(name):
    for river in rivers(name):
        slope, level = np.polyfit(log_flow(river), special.logit(river.efficiency), 1)
        assert np.allclose(special.expit(level + slope * log_flow(river)), river.efficiency)
        assert -1.1 <= slope <= -0.3
        assert 0.02 <= special.expit(level) <= 0.15


def test_in_some_mixed_seasons_efficiency_rises_with_flow_or_steps():
    rises, steps = [], []
    for river in rivers("other-mixed", wanders=False):
        change, flow_change = np.diff(special.logit(river.efficiency)), np.diff(log_flow(river))
        slope = np.median(change / flow_change)
        rises.append(slope > 0)
        steps.append(np.sum(np.abs(change - slope * flow_change) > 0.01))
    assert 0.1 < np.mean(rises) < 0.4
    assert max(steps) == 1
    assert 0.2 < np.mean(steps) < 0.5


def test_floods_are_sharp_crests_clear_of_the_ends_and_highest_first():
    assert flood_days(np.array([9.0, 1, 3, 1, 1, 1, 1.1, 1, 2, 5, 2, 1, 1, 8, 1, 1, 1])) == (9, 2)


@pytest.mark.parametrize("name", ["other-floods", "other-mixed"])
def test_outages_last_one_to_four_days_inside_the_season(name):
    lengths = set()
    for number in range(15):
        simulated = simulate(SCENARIOS[name], SEED, number)
        statuses = [trap_set.status for trap_set in simulated.season.sets]
        assert statuses[0] == statuses[-1] == "fished"
        lengths.update(len(list(run)) for status, run in groupby(statuses) if status == "not_fished")
        if name == "other-floods":
            assert statuses[simulated.river.floods[0]] == "not_fished"
    assert lengths == {1, 2, 3, 4}
