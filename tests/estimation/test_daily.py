"""The daily model, on seasons whose answer follows from how they were made."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import METHODS, EstimationError, Reading, Season, Trap, estimate
from estimation.daily import posterior
from tests.estimation.seasons import (
    TRAP,
    at,
    column,
    days,
    fish,
    iso,
    release,
    season,
    status,
    trap_set,
    warned,
)

# 1,000 fish a day pass a trap that catches 10%. Trials this large leave under 3% of error, so 5% is a fair bound.
TRIALS = [release(day, 4000, 400) for day in (1, 4, 7, 10)]
STEADY = days(*[100] * 12)


@pytest.fixture(autouse=True)
def _short_chains(monkeypatch, request):
    if "converge" not in request.node.name:
        monkeypatch.setattr(posterior, "_FEWEST_ROUNDS", 30)
        monkeypatch.setattr(posterior, "RHAT_WANTED", 1.2)


def daily(data, seed=1, **options):
    return estimate("daily", data, {"effective_draws": 100, **options}, seed=seed)


def with_day(day, *sets):
    return [*STEADY[: day - 1], *sets, *STEADY[day:]]


def sound(result):
    json.dumps([result.daily, result.details, result.checks, result.se], allow_nan=False)
    assert result.details["caught"] <= result.lower <= result.estimate <= result.upper
    assert sum(column(result.daily, "passage")) == pytest.approx(result.estimate, abs=1e-6, rel=1e-9)
    for row in result.daily:
        assert row["catch"] <= row["lower"] <= row["passage"] <= row["upper"]
        assert row["cumulative_lower"] <= row["cumulative"] <= row["cumulative_upper"]
        assert 0 < row["efficiency"] <= 1
    assert tuple(column(result.checks, "assumption")) == METHODS["daily"].assumptions


def test_a_steady_season_converges_on_catch_over_efficiency():
    result = estimate("daily", season(STEADY, TRIALS), seed=1)
    sound(result)
    assert result.estimate == pytest.approx(12_000, rel=0.02)
    assert result.details["ess"] >= 1000
    assert result.details["rhat"] < 1.01
    assert status(result, "converged") == status(result, "model_fits") == "met"
    assert result.details["timing"][2]["date"] in (iso(6), iso(7))
    assert not result.warnings


def test_it_says_when_it_did_not_converge(monkeypatch):
    monkeypatch.setattr(posterior, "_FEWEST_ROUNDS", 5)
    monkeypatch.setattr(posterior, "_MOST_DRAWS_EACH", 0)
    result = daily(season(STEADY, TRIALS), effective_draws=2000)
    assert "not_converged" in warned(result)
    assert result.details["display"]["summary"].startswith("The sampler did not converge")


def test_a_seed_repeats_exactly_whatever_the_order_of_records():
    first = daily(season(STEADY, TRIALS))
    assert daily(season(STEADY[::-1], TRIALS[::-1])).to_dict() == first.to_dict()
    assert daily(season(STEADY, TRIALS), seed=2).se != first.se


def test_an_outage_is_filled_in_and_labelled_unless_it_is_ignored():
    data = season(with_day(6, *days(None, first=6)), TRIALS)
    filled, ignored = daily(data), daily(data, missed="ignore")
    assert filled.daily[5]["catch"] == 0
    assert filled.daily[5]["filled"] == pytest.approx(100, rel=0.1)
    assert filled.details["filled_share"] == pytest.approx(1 / 12, rel=0.15)
    assert filled.estimate == pytest.approx(12_000, rel=0.05)
    assert ignored.daily[5]["upper"] == ignored.details["filled"] == 0
    assert ignored.estimate == pytest.approx(11_000, rel=0.05)


def test_a_stopped_set_is_a_lower_bound():
    low, high = (daily(season(with_day(6, trap_set(6, n, status="stopped")), TRIALS)) for n in (5, 400))
    assert low.daily[5]["passage"] == pytest.approx(1000, rel=0.15)
    assert high.daily[5]["passage"] > 2000


def test_half_cone_is_corrected_once():
    sets = STEADY[:6] + days(*[50] * 6, first=7, gear_share=0.5)
    result = daily(season(sets, [*TRIALS[:2], release(7, 4000, 200), release(10, 4000, 200)]))
    assert result.estimate == pytest.approx(12_000, rel=0.05)
    assert result.daily[8]["filled"] == pytest.approx(50)


def test_two_traps_share_one_passage_when_one_is_out():
    sets = days(*[60] * 12) + days(*[40] * 6, trap="Other")
    trials = [*TRIALS[:2], release(7, 4000, 240), release(10, 4000, 240)]
    result = daily(season(sets, trials, traps=(TRAP, Trap(name="Other", site="Mill"))))
    assert result.estimate == pytest.approx(12_000, rel=0.05)
    assert result.daily[9]["efficiency"] == pytest.approx(0.06, rel=0.1)


def test_marks_that_passed_during_an_outage_say_nothing():
    """Half of each release passes on its second day, which the trap missed after two of the four."""
    trials, sets = [release(day, 4000) for day in (1, 4, 7, 10)], list(STEADY)
    for day, trial in zip((1, 4, 7, 10), trials, strict=True):
        for on in (day, day + 1):
            sets[on - 1] = trap_set(on, 100, fish(200, release=trial.id))
    sets[4], sets[7] = trap_set(5, status="not_fished"), trap_set(8, status="not_fished")
    result = daily(season(sets, trials))
    assert result.details["travel"][:2] == pytest.approx([0.5, 0.5], abs=0.01)
    assert result.estimate == pytest.approx(12_000, rel=0.05)


def test_fishing_only_at_night_is_doubted():
    sets = [trap_set(day, 50, hours=(0, 12)) for day in range(1, 13)]
    sets += [trap_set(day, hours=(12, 24), status="not_fished") for day in range(1, 12)]
    result = daily(season(sets, [release(day, 4000, 200) for day in (1, 3, 5, 7, 9)]))
    assert "part_time" in warned(result)
    assert result.lower < 11_500 < result.upper


def flooding():
    """Floods halve efficiency and double passage, so the catch never shows them. Every trial says so."""
    high = [day % 5 in (3, 4) for day in range(1, 21)]
    readings = [
        Reading(trap="Screw", time=at(day), day=at(day).date(), variable="discharge", value=40 if up else 10)
        for day, up in enumerate(high, 1)
        if day != 16
    ]
    trials = [release(day, 4000) for day in (1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 15, 17)]
    back = {t.day.toordinal() - at(0).toordinal(): t.id for t in trials}
    sets = [
        trap_set(day, 100, *([fish(200 if up else 400, release=back[day])] if day in back else []))
        for day, up in enumerate(high, 1)
    ]
    return replace(season(sets, trials), readings=tuple(readings))


def test_by_default_efficiency_follows_flow_onto_floods_with_no_trial():
    result = daily(flooding())
    (effect,) = result.details["covariates"]
    assert effect["upper"] < 0
    assert (effect["logged"], effect["days_filled"]) == (True, 1)
    assert "covariate_filled" in warned(result)
    assert result.daily[18]["passage"] == pytest.approx(2000, rel=0.15)
    assert result.estimate == pytest.approx(12 * 1000 + 8 * 2000, rel=0.05)


def test_trials_overrule_the_prior_that_efficiency_falls_with_flow():
    data = flooding()
    result = daily(replace(data, readings=tuple(replace(r, value=50 - r.value) for r in data.readings)))
    assert result.details["covariates"][0]["lower"] > 0
    assert result.estimate == pytest.approx(12 * 1000 + 8 * 2000, rel=0.05)


def test_a_reading_that_is_not_used_is_named():
    result = daily(flooding(), covariates="none")
    assert not result.details["covariates"]
    assert "discharge" in next(c["evidence"] for c in result.checks if c["code"] == "river_tested")


def test_cone_speed_can_be_a_covariate():
    sets = [replace(one, cone_rpm=2 + day % 3) for day, one in enumerate(STEADY)]
    result = daily(season(sets, TRIALS), covariates="Cone speed")
    assert column(result.details["covariates"], "name") == ["cone_rpm"]


def test_trials_that_disagree_widen_the_limits():
    scattered = [release(day, 4000, back) for day, back in ((1, 200), (4, 600), (7, 250), (10, 550))]
    steady, wandering = (daily(season(STEADY, trials)) for trials in (TRIALS, scattered))
    assert wandering.upper - wandering.lower > 2 * (steady.upper - steady.lower)


def test_the_predictive_check_notices_a_trial_that_the_model_cannot_explain():
    trials = [release(day, 4000, 400) for day in range(1, 11) for _ in range(12)]
    assert status(daily(season(STEADY, [*trials, release(5, 4000, 3900)])), "model_fits") == "in_doubt"


def test_dates_choose_the_days_and_keep_every_trial():
    result = daily(season(STEADY, TRIALS), **{"from": iso(5), "to": iso(6)})
    assert column(result.daily, "date") == [iso(5), iso(6)]
    assert result.details["recaptured"] == 1600
    assert result.estimate == pytest.approx(2000, rel=0.1)


@pytest.mark.parametrize(
    ("counts", "trial", "expected"),
    [
        ([30], (200, 20), 300),
        ([30, 50, 40], (200, 20), 1200),
        ([3_000_000, 9_000_000, 4_000_000, 2_000_000], (100_000, 10_000), 180_000_000),
        ([30, 50, 40], (200, 200), 121),
        ([0] * 12, (200, 20), 0),
    ],
)
def test_extreme_seasons_give_sound_limits(counts, trial, expected):
    result = daily(season(days(*counts), [release(1, *trial)]))
    sound(result)
    assert result.lower <= expected * 1.05
    assert expected <= result.upper
    assert status(result, "enough_trials") == "in_doubt"
    assert ("no_catch" in warned(result)) == (not expected)


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.lists(st.none() | st.integers(0, 10**6), max_size=10), st.integers(1, 50))
def test_any_catch_gives_sound_limits(counts, recaptured):
    sound(daily(season(days(7, *counts), [release(1, 50, recaptured)])))


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (season(STEADY), {}, "no_trials"),
        (season(STEADY, [release(1, 100, 0)]), {}, "no_recaptures"),
        (season(days(5, None, None, None, None, 5), [release(2, 100, 9)]), {}, "no_recaptures"),
        (season(days(5, 5, status="stopped"), TRIALS[:1]), {}, "nothing_to_fill_from"),
        (season(days(5) + days(5, first=2000), TRIALS[:1]), {}, "too_many_days"),
        (season(STEADY, TRIALS), {"covariates": "moon"}, "unknown_covariate"),
        (season(days(5, 5, 5, cone_rpm=2), TRIALS[:1]), {"covariates": "cone_rpm"}, "constant_covariate"),
        (season(STEADY, TRIALS), {"from": iso(50)}, "no_days"),
    ],
)
def test_refusals_come_before_any_progress(data: Season, options, code):
    with pytest.raises(EstimationError) as refusal:
        estimate("daily", data, options, progress=lambda *_: pytest.fail("It began work."))
    assert refusal.value.code == code


def test_progress_rises_often_and_can_cancel():
    shares = []

    def cancel(share, words):
        shares.append(share)
        if share > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        estimate("daily", season(STEADY, TRIALS), seed=1, progress=cancel)
    assert np.diff(shares).min() >= 0
    assert np.diff(shares).max() < 0.05


def test_fish_in_a_set_of_no_length_are_not_taken_for_a_huge_catch_rate():
    # The usual 100 fish, but the crew wrote the end time twice. The day should stay near its true 1,000.
    sets = with_day(6, trap_set(6, status="not_fished"), trap_set(6, 100, hours=(24, 24)))
    result = daily(season(sets, TRIALS))
    sound(result)
    assert result.details["caught"] == 1200
    assert result.daily[5]["passage"] == pytest.approx(1000, rel=0.25)


def test_recaptures_in_uncounted_sets_are_not_dropped_without_a_word():
    trial = release(5, 400)
    sets = with_day(5, trap_set(5, 60, fish(24, release=trial.id), status="uncounted"))
    (doubt,) = (
        one for one in daily(season(sets, [*TRIALS, trial])).warnings if one["code"] == "recaptures_unused"
    )
    assert doubt["message"].startswith("24 of the 1,624 recaptures")
