"""`efficiency-factors` and `release-groups`."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from estimation import METHODS, EstimationError, Reading, Trials, estimate, read_table
from tests.estimation.seasons import (
    at,
    column,
    days,
    published,
    refusal,
    release,
    run,
    season,
    status,
    trap_set,
    warned,
)
from tests.processes import DEMO
from tests.processes import run as command

pytestmark = pytest.mark.filterwarnings("error")


def trials(recaptured, released=100, **factors):
    return Trials(
        (released,) * len(recaptured), tuple(recaptured), tuple((k, tuple(v)) for k, v in factors.items())
    )


def fitted(data, **options):
    return estimate("efficiency-factors", data, options, seed=1)


def assert_eskelins_figures(details):
    tests = {row["term"]: row for row in details["terms"]}
    found = [tests[term]["chi_square"] for term in ("distance_m", "timing*turbidity_class")]
    assert [round(figure, 2) for figure in (*found, details["dispersion"])] == [0.17, 6.58, 4.46]
    assert (
        tests["timing*turbidity_class"]["p_value"] < 0.05 < tests["timing*turbidity_class"]["quasi_p_value"]
    )


def test_deep_creeks_table_gives_the_published_tests():
    result = fitted(published("deep-creek-2002-trials"), terms="Distance m, timing * turbidity_class")
    assert_eskelins_figures(result.details)
    assert status(result, "dispersion") == "in_doubt"
    assert column(result.checks, "assumption") == list(METHODS["efficiency-factors"].assumptions)


def deep_creek_2002(method, folder, *options):
    settings = [word for option in options for word in ("--set", option)]
    done = command("estimate", method, DEMO / "deep-creek-2002", *settings, "--json", data=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_deep_creeks_field_records_give_them_too_without_any_option(tmp_path):
    details = deep_creek_2002("efficiency-factors", tmp_path)["details"]
    assert_eskelins_figures(details)
    assert all(f"-{row['factors']['timing']}-" in row["name"] for row in details["fits"])


def test_deep_creeks_day_and_night_groups_disagree_and_the_adults_side_with_day(tmp_path):
    options = ("estimator=ratio", "lag_days=1", "missed=ignore", "min_recaptures=0", "interval=normal")
    details = deep_creek_2002("release-groups", tmp_path, *options, "replicates=100")["details"]
    found = {row["name"]: (row["estimate"], row["se"]) for row in details["estimates"]}
    # Worked from the thesis's counts apart from this code, to a tenth of a fish.
    assert found["day 400 m"] == pytest.approx((59514.2, 6737.3), abs=0.051)
    assert found["Smolt-adult"] == pytest.approx((57657.4, 3834.1), abs=0.051)
    apart = {(test["first"], test["second"]) for test in details["comparisons"] if test["disagree"]}
    assert {("day 400 m", "night 400 m"), ("night 400 m", "Smolt-adult")} <= apart
    assert not {("night 1500 m", "night 400 m"), ("day 400 m", "Smolt-adult")} & apart


def test_categories_give_the_odds_ratios_and_woolfs_test_of_their_pooled_counts():
    details = fitted(trials([9, 11, 19, 21, 49, 51], gear="aabbcc")).details
    assert column(details["odds_ratios"], "odds_ratio") == pytest.approx([(40 / 160) / (20 / 180), 9])
    assert column(details["efficiencies"], "efficiency") == pytest.approx([0.1, 0.2, 0.5])
    logits, weights = np.log([1 / 9, 1 / 4, 1]), np.array([18, 32, 50])
    woolf = weights @ (logits - np.average(logits, weights=weights)) ** 2
    assert (details["terms"][0]["chi_square"], details["terms"][0]["df"]) == (pytest.approx(woolf), 2)


def test_quasi_binomial_tests_keep_their_level_when_trials_scatter_and_binomial_ones_do_not():
    rng, gauge, timing = np.random.default_rng(2), np.repeat(np.linspace(0, 2, 12), 2), ["day", "night"] * 12
    plain, quasi, held = [], [], []
    for _ in range(200):
        m = rng.binomial(100, expit(-1.5 + 0.5 * gauge + rng.normal(0, 0.4, 24)))
        details = fitted(
            trials(m.tolist(), timing=timing, gauge=gauge.tolist()), terms="timing, gauge"
        ).details
        plain.append(details["terms"][0]["p_value"] < 0.05)
        quasi.append(details["terms"][0]["quasi_p_value"] < 0.05)
        held.append(details["odds_ratios"][1]["lower"] <= math.exp(0.5) <= details["odds_ratios"][1]["upper"])
    # Three standard errors of 200 seasons are 4.6 points.
    assert np.mean(quasi) <= 0.096 < np.mean(plain)
    assert np.mean(held) >= 0.904


@pytest.mark.parametrize(
    ("data", "terms", "code", "named"),
    [
        (trials([0, 0, 9, 12], gear="aabb"), "gear", "separation", "gear"),
        (trials([0, 0, 0, 7], gauge=[1, 2, 3, 4]), "gauge", "separation", "gauge"),
        (trials([5, 6, 9, 12], gear="aabb", gauge=[1, 1, 2, 2]), "gear, gauge", "collinear", "gauge"),
        (trials([5, 6, 9], gear="aAa"), "gear", "one_level", "gear"),
        (trials([5, 6, 9], gear="abc"), "gear", "too_few_trials", "3 trials"),
        (trials([5, 6, 9], gauge=[None] * 3), "gauge", "missing_readings", "gauge"),
        (trials([5, 6, 9], gear="aab"), "moon", "unknown_factor", "gear"),
        (trials([5, 6, 9], gear="aab"), "gear*", "bad_option", "interact"),
        (trials([0, 0, 0], gear="aab"), "", "no_recaptures", "recapture"),
        (trials([5, 6, 9]), "", "no_factors", "column"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused_with_its_cause(data, terms, code, named):
    with pytest.raises(EstimationError, match=named) as refused:
        fitted(data, terms=terms)
    assert refused.value.code == code


def test_the_default_model_says_what_it_left_out_and_doubts_a_curve():
    gauge = [-2, -1, 0, 1, 2] * 2
    data = trials([5, 30, 50, 31, 6] * 2, gauge=gauge, twice=[2 * x for x in gauge], trap="a" * 10)
    result = fitted(data)
    assert result.options["terms"] == "gauge"
    assert [("twice" in w["message"], "trap" in w["message"]) for w in result.warnings] == [(1, 0), (0, 1)]
    assert status(result, "linearity") == "in_doubt"


def test_factors_that_nearly_move_together_are_in_doubt():
    data = trials([5, 8, 9, 12, 14, 13], gauge=[1, 2, 3, 4, 5, 6], flow=[1, 2.1, 3, 4.1, 5, 5.9])
    assert status(fitted(data, terms="gauge, flow"), "collinearity") == "in_doubt"


def test_a_slip_in_a_column_of_numbers_is_named():
    rows = [["100", str(10 + row), value] for row, value in enumerate(["400", "400", "900", "900", "9OO"])]
    assert "numbers_as_text" in warned(fitted(read_table(["released", "recaptured", "distance"], rows)))


def test_a_season_gives_each_trial_its_nearest_reading_cone_speed_and_clock_timing():
    sets = [trap_set(day, 50, cone_rpm=day % 3 + 4) for day in range(1, 9)]
    releases = [release(day, 100, 10 + day, hour=12 * (day % 2)) for day in range(1, 8)]
    readings = tuple(
        Reading(trap="Screw", time=at(day, 9), day=at(day).date(), variable="gauge", value=day**2)
        for day in range(1, 7)
    )
    data = replace(season(sets, releases), readings=readings)
    result = fitted(data, terms="timing, gauge, cone_rpm", reading_hours=16)
    assert column(result.details["fits"], "factors")[:2] == [
        {"timing": "day", "gauge": 1, "cone_rpm": 5},
        {"timing": "night", "gauge": 4, "cone_rpm": 6},
    ]
    assert (len(result.details["fits"]), warned(result)) == (6, {"missing_readings", "timing_by_clock"})


ROW = st.tuples(
    st.sampled_from([0, 1, 7, 100, 10**9]),
    st.floats(0, 1),
    st.sampled_from("abc"),
    st.integers(-3, 3) | st.none(),
)


@given(st.lists(ROW, min_size=4, max_size=12), st.sampled_from(["", "gear", "gear*gauge"]))
def test_any_trials_give_a_refusal_or_finite_figures_whatever_their_order(rows, terms):
    def outcome(rows):
        M, share, gear, gauge = zip(*rows, strict=True)
        m = tuple(round(a * b) for a, b in zip(M, share, strict=True))
        try:
            result = fitted(Trials(M, m, (("gear", gear), ("gauge", gauge))), terms=terms)
        except EstimationError as refused:
            return refused.code
        json.dumps(result.details, allow_nan=False)
        assert all(r["lower"] <= r["efficiency"] <= r["upper"] for r in result.details["efficiencies"])
        return result.details["terms"]

    assert outcome(rows) == outcome(rows[::-1])


def test_a_group_that_cannot_be_estimated_is_listed_with_the_reason():
    releases = [release(1, 100, m, group=group) for group, m in (("a", 20), ("b", 25), ("c", 0), ("", 15))]
    result = run(season(days(300, 700), releases), "release-groups", estimator="ratio")
    assert column(result.details["estimates"], "estimate") == pytest.approx(
        [5000, 4000, None, 1000 * 400 / 60]
    )
    assert "None of the 100 marked fish" in result.details["estimates"][2]["reason"]
    assert {"group_not_estimated", "releases_without_group"} <= warned(result)
    assert (status(result, "estimates_agree"), status(result, "adults_agree")) == ("met", "not_checkable")
    assert column(result.checks, "assumption") == list(METHODS["release-groups"].assumptions)


def test_release_groups_needs_groups_and_an_estimator_that_suits_the_design():
    data = season(days(300), [release(1, 100, 20)])
    assert refusal(data, "release-groups") == "no_groups"
    assert refusal(data, "release-groups", estimator="ratio", design="two_trap") == "bad_option"
