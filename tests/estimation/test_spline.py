"""The spline method as it is used: its inputs, its result and its refusals."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import METHODS, EstimationError, Reading, RecoveryMatrix, estimate
from estimation.spline import sampling
from tests.estimation.seasons import (
    at,
    column,
    days,
    fish,
    iso,
    release,
    season,
    status,
    table,
    trap_set,
    warned,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# Crescent River 1981, the weeks with a dye test (Rawson 1984).
CRESCENT = table((218, 6, 5849), (297, 12, 10695), (304, 2, 5954), (298, 13, 4825), (68, 12, 301))
STEADY = (10_000, 1000, 1000)  # 10,000 fish


def fit(data, seed=1, **options):
    return estimate("spline", data, {"effective_draws": 400, **options}, seed=seed)


def river(sets):
    """Four weeks from a Monday. A tenth of the fish are caught, so 100 a day means 28,000 in all."""
    return season(sets, [release(day, 10_000, 1000) for day in (5, 9, 18, 23)])


def test_five_strata_converge_to_the_default_standard_and_seeds_agree():
    first, second = (estimate("spline", CRESCENT, seed=seed) for seed in (1, 2))
    assert first.details["ess"] >= 4000
    assert first.details["rhat"] < 1.01
    # A median's Monte Carlo error is about 1.25 sd / √ess.
    assert first.estimate == pytest.approx(second.estimate, abs=4 * 1.25 * first.se * (2 / 4000) ** 0.5)
    assert first.details["spreads"]["run"]["lower"] > 0.05  # a stuck chain has it near 0
    assert max(first.details["uncertainty"], key=lambda row: row["share"])["stratum"] == "3"
    assert sum(column(first.details["uncertainty"], "share")) == pytest.approx(1)
    assert column(first.checks, "assumption") == list(METHODS["spline"].assumptions)


def test_a_seed_repeats_exactly_whatever_the_order_of_records():
    data = river(days(*[100] * 10, None, *[100] * 17))
    backwards = replace(data, sets=data.sets[::-1], releases=data.releases[::-1])
    assert fit(data).to_dict() == fit(backwards).to_dict()
    assert fit(data).estimate != fit(data, seed=2).estimate


def test_progress_rises_at_every_sweep_and_can_cancel():
    shares = []
    result = estimate("spline", CRESCENT, seed=1, progress=lambda share, words: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert len(shares) > result.details["draws"] / result.details["chains"]

    def cancel(share, words):
        if share > 0.3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        estimate("spline", CRESCENT, seed=1, progress=cancel)


def test_a_run_that_reaches_its_bound_says_so(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_SWEEPS", 100)
    result = fit(CRESCENT, effective_draws=50_000)
    assert "not_converged" in warned(result)
    assert status(result, "converged") == "in_doubt"
    assert "bound of 100 draws" in result.details["display"]["summary"]


def test_a_blank_catch_comes_from_the_curve_or_is_left_out():
    data = table(*[STEADY] * 3, (10_000, 1000, None), *[STEADY] * 3)
    result, without = fit(data), fit(data, missed="ignore")
    assert result.strata[3]["passage"] == pytest.approx(10_000, rel=0.05)
    assert result.strata[3]["se"] > 3 * result.strata[2]["se"]
    assert "catch_missing" in warned(result) & warned(without)
    assert without.strata[3]["omitted"]
    assert without.estimate == pytest.approx(60_000, rel=0.01)


def test_a_jump_keeps_the_curve_from_running_across_it():
    data = table(*[STEADY] * 4, (10_000, 1000, None), *[(10_000, 1000, 50_000)] * 5)
    assert fit(data, jump_after="5").strata[4]["passage"] == pytest.approx(10_000, rel=0.1)
    assert fit(data).strata[4]["passage"] > 30_000


def test_recaptures_that_the_model_cannot_give_fail_the_predictive_check(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_SWEEPS", 100)
    # Logit efficiency is clipped at -10, so a million marks cannot give no recaptures.
    assert status(fit(table(STEADY, (1_000_000, 0, 1), STEADY, STEADY)), "model_fits") == "in_doubt"
    assert status(fit(table(*[STEADY] * 4)), "model_fits") == "met"


def test_a_season_gives_weeks_days_and_timing():
    result = fit(river(days(*[100] * 28)))
    assert result.estimate == pytest.approx(28_000, rel=0.01)
    assert column(result.strata, "stratum") == [iso(1), iso(8), iso(15), iso(22)]
    assert column(result.daily, "passage") == pytest.approx([1000] * 28, rel=0.03)
    assert result.daily[-1]["cumulative"] == result.estimate
    assert result.details["timing"][0]["date"] == iso(3)


def test_part_weeks_count_only_their_own_days_and_do_not_bend_the_curve():
    result = fit(river(days(*[100] * 19, first=5)))
    assert column(result.strata, "passage") == pytest.approx([3000, 7000, 7000, 2000], rel=0.02)


def test_filled_in_catch_is_not_taken_for_counted():
    catch = np.random.default_rng(1).integers(40, 160, 28).tolist()
    whole = fit(river(days(*catch)))
    gappy = fit(river(days(*catch[:10], *[None] * 4, *catch[14:])))
    assert gappy.details["caught"] == sum(catch) - sum(catch[10:14])
    assert gappy.strata[1]["se"] > 2 * whole.strata[1]["se"]
    assert gappy.lower < 10 * sum(catch) < gappy.upper
    assert "filled_in" in warned(gappy)


@pytest.mark.parametrize(("out", "named"), [(10, True), (11, False)])
def test_a_trial_whose_later_marks_met_an_outage_is_named(out, named):
    """Marks pass 60% on the day of release and 40% on the next, so an outage then hides 40% of a trial."""
    trials, sets = {day: release(day, 1000) for day in (2, 9, 16, 23)}, days(*[100] * 28)
    for day, trial in trials.items():
        for on, count in ((day, 60), (day + 1, 40)):
            sets[on - 1] = trap_set(on, 100, fish(count, release=trial.id))
    sets[out - 1] = trap_set(out, status="not_fished")
    said = [
        w["message"] for w in fit(season(sets, trials.values())).warnings if w["code"] == "trial_interrupted"
    ]
    assert ["releases: 14 May." in message for message in said] == [True] * named


def test_half_cone_is_expanded_once():
    sets = [*days(*[100] * 21), *days(*[50] * 7, first=22, gear_share=0.5)]
    trials = [*(release(day, 10_000, 1000) for day in (5, 9, 18)), release(23, 10_000, 500)]
    assert fit(season(sets, trials)).strata[3]["passage"] == pytest.approx(7000, rel=0.02)


def test_dates_keep_only_their_days():
    result = fit(river(days(*[100] * 28)), **{"from": iso(10), "to": iso(16)})
    assert result.estimate == pytest.approx(7000, rel=0.02)
    assert (len(result.strata), len(result.daily)) == (2, 7)


def test_dated_recaptures_that_spill_over_bring_in_travel_time():
    trials = [release(day, 1000, id=str(day)) for day in (7, 14, 21)]
    back = {day + lag: [fish(50, release=str(day))] for day in (7, 14, 21) for lag in (0, 1)}
    data = season([trap_set(day, 100, *back.get(day, [])) for day in range(1, 29)], trials)
    result = fit(data)
    assert result.options["travel_time"] == "nonparametric"
    assert result.details["travel_time"][1]["lower"] < 0.5 < result.details["travel_time"][1]["upper"]
    assert result.lower < 28_000 < result.upper
    assert status(fit(data, travel_time="diagonal"), "late_recaptures") == "in_doubt"


def test_readings_are_averaged_by_stratum_and_their_gaps_are_named():
    readings = tuple(
        Reading(trap="Screw", time=at(day), day=at(day).date(), variable="gauge", value=value)
        for day, value in ((1, 5), (2, 15), (16, 30), (23, 40))
    )
    result = fit(replace(river(days(*[100] * 28)), readings=readings), covariates="gauge")
    assert result.details["covariates"][0]["mean"] == 25  # of 10, 20, 30 and 40
    assert "covariate_filled" in warned(result)


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (table(STEADY, STEADY), {}, "too_few_strata"),
        (table(*[STEADY] * 1001), {}, "too_many_strata"),
        (table(*[(10, 0, 5)] * 4), {}, "no_recaptures"),
        (table(*[(10, 2, 0)] * 4), {}, "no_catch"),
        (table(*[(1000, 1, 10**7)] * 4), {}, "huge_count"),
        (CRESCENT, {"jump_after": "9"}, "bad_option"),
        (CRESCENT, {"jump_after": "4"}, "too_few_strata"),
        (CRESCENT, {"covariates": "flow"}, "bad_option"),
        (replace(CRESCENT, covariates=(("flow", (1,) * 5),)), {"covariates": "flow"}, "bad_option"),
        (CRESCENT, {"travel_time": "nonparametric"}, "no_travel"),
        (RecoveryMatrix(tuple("abc"), (9,) * 3, ((1, 1, 1),) * 3, (5,) * 3), {}, "recaptured_before_release"),
        (river(days(*[100] * 28)), {"from": iso(40)}, "no_days"),
    ],
)
def test_what_cannot_be_fitted_is_refused_before_any_work(data, options, code):
    with pytest.raises(EstimationError) as refusal:
        estimate("spline", data, options, seed=1, progress=lambda share, words: pytest.fail("It began."))
    assert refusal.value.code == code


_ROW = st.tuples(st.sampled_from([0, 1, 30, 5000]), st.floats(0, 1), st.sampled_from([None, 0, 1, 7, 90_000]))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(_ROW, min_size=3, max_size=9))
def test_any_counts_give_a_refusal_or_ordered_finite_limits(rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sampling, "_MOST_SWEEPS", 80)
        try:
            result = fit(table(*((n, round(n * share), u) for n, share, u in rows)))
        except EstimationError:
            return
    json.dumps(result.to_dict(), allow_nan=False)
    assert sum(u or 0 for _, _, u in rows) <= result.lower <= result.estimate <= result.upper < np.inf
    assert all(row["unmarked"] <= row["lower"] <= row["passage"] <= row["upper"] for row in result.strata)
