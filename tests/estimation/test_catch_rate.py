import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import METHODS, EstimationError, Reading, Trap, estimate
from smoltweb.demo.part_time import FOLDER, files, simulate
from tests.estimation.part_time_rivers import measure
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

AD = {"marks": ("AD",)}


def run(data, **options):
    options = {"efficiency": 0.1, "period_times": "00:00, 12:00", "replicates": 200, **options}
    return estimate("catch-rate", data, options, seed=1)


def halves(day, night, light, **details):
    """A set in each half of a day, of which the second is night. None is not fished."""
    both = ((light, (0, 12)), (night, (12, 24)))
    return [trap_set(day, count, hours=hours, **details) for count, hours in both if count is not None]


def rate(result, day, period):
    (row,) = (r for r in result.details["rates"] if (r["date"], r["period"]) == (iso(day), period))
    return pytest.approx(row["catch_per_hour"]), row["source"]


def hatchery(released, day=1, **details):
    return release(day, released, purpose="hatchery", **details)


def test_dolphins_totals_at_his_two_efficiencies_and_his_wild_fish():
    # His series is not published, so this one has the catch that his first total implies: 25,646.57 fish.
    sets = [trap_set(1, 25_645), trap_set(2, 1, catch_share=1 / 1.5685)]
    data = season(sets, [hatchery(857_300)])
    assert round(run(data, efficiency="2.59%").details["wild"]) == 132_915
    assert round(run(data, efficiency=0.0319).estimate) == 803_968


def test_a_day_with_no_sample_between_4_and_2_an_hour_gets_3():
    result = run(season(halves(1, 120, 48) + halves(3, 240, 24)))
    assert rate(result, 2, "day") == (3, "interpolated")
    assert column(result.daily, "filled") == pytest.approx([0, 216, 0])
    assert result.estimate == pytest.approx(6480)


def test_a_period_not_sampled_is_predicted_from_the_other():
    result = run(season(halves(1, 40, 10) + halves(2, 80, 20) + halves(3, 240, None) + halves(4, 120, 30)))
    assert rate(result, 3, "day") == (5, "regression")


def test_a_set_over_two_periods_is_shared_by_their_rates_and_not_by_hours_alone():
    result = run(season([*halves(1, 96, 24), *halves(2, 48, 12), trap_set(3, 120)]))
    assert result.details["rates"][-1]["catch_per_hour"] == pytest.approx(8, rel=0.01)  # by hours: 5
    assert result.estimate == pytest.approx(3000)


def test_half_cone_is_doubled_and_a_stopped_set_is_a_floor():
    assert run(season(days(50, 50, gear_share=0.5))).estimate == pytest.approx(2000)
    for stopped, expected in ((10, 100), (300, 300)):
        result = run(season([trap_set(1, 100), trap_set(2, stopped, status="stopped"), trap_set(3, 100)]))
        assert result.daily[1]["passage"] == pytest.approx(10 * expected)


def test_season_efficiency_is_the_share_recaptured_over_the_share_fished_in_their_days():
    marked = [one for day in (3, 5) for one in halves(day, fish(10, **AD), fish(10, **AD))]
    result = run(season(days(60, 60) + marked, [hatchery(1000, **AD)]), efficiency="season")
    assert result.details["season_pair"]["share_fished"] == pytest.approx(2 / 3)
    assert result.details["efficiency"] == pytest.approx(0.04 / (2 / 3))
    assert result.estimate == pytest.approx(180 / 0.06)


def test_long_term_efficiency_is_the_slope_through_the_origin():
    data = season(days(fish(40, **AD)), [hatchery(1000, **AD)])
    result = run(data, efficiency="long_term", other_seasons="1%/50%, 0.006/0.2")
    assert result.details["efficiency"] == pytest.approx((0.04 + 0.005 + 0.0012) / (1 + 0.25 + 0.04))


def test_traps_of_a_site_add_their_catch_and_their_efficiency():
    sets = days(fish(20, **AD), 100) + days(fish(5, **AD), 25, trap="Left", gear_share=0.5)
    data = season(sets, [hatchery(1000, **AD)], (TRAP, Trap(name="Left", site="Mill")))
    for trap, efficiency in (("Mill", 0.03), ("Left", 0.01)):
        result = run(data, efficiency="season", trap=trap)
        assert (result.estimate, result.details["efficiency"]) == pytest.approx((6000, efficiency))


def secchi_season(recaptures, depths):
    trials = [release(day, 1000, back) for day, back in enumerate(recaptures, 1)]
    readings = [
        Reading(trap="Screw", time=at(day), day=at(day).date(), variable="secchi", value=depth, unit="cm")
        for day, depth in enumerate(depths, 1)
    ]
    return replace(season(days(*[100] * len(depths)), trials), readings=tuple(readings))


def test_the_secchi_fit_is_logistic_and_warns_when_extrapolated_or_weak():
    result = run(secchi_season([500, 200, 100, 500], [0, 20, 31.699, 0, 40]), efficiency="secchi")
    assert result.daily[-1]["efficiency"] == pytest.approx(1 / 17, rel=1e-3)  # the odds halve every 10 cm
    assert warned(result) == {"secchi_extrapolated"}
    weak = run(secchi_season([100, 40, 120, 70], [10, 20, 30, 40]), efficiency="secchi")
    assert (warned(weak), status(weak, "efficiency_known")) == ({"secchi_weak"}, "in_doubt")


def test_limits_of_a_full_time_trap_are_binomial_and_widen_with_a_gap():
    result = run(season(days(*[250] * 4)), efficiency=0.2, replicates=4000)
    assert result.se == pytest.approx((1000 * 0.8) ** 0.5 / 0.2, rel=0.05)  # 4 standard errors of the draws
    assert run(season(days(250, 250, None, 250)), efficiency=0.2).se > 2 * result.se


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (season(days(None)), {}, "no_sets"),
        (season(days(5)), {"from": iso(9)}, "no_sets"),
        (season(halves(1, 5, None)), {}, "period_never_sampled"),
        (season(days(5)), {"efficiency": "season"}, "no_recaptures"),
        (season(days(fish(5, **AD)), [hatchery(2, **AD)]), {"efficiency": "season"}, "too_many_recaptures"),
        (
            season(days(fish(5, **AD)), [hatchery(9, **AD), hatchery(9, left_out=True, **AD)]),
            {},
            "shared_mark",
        ),
        (season(days(5)), {"efficiency": "long_term"}, "too_few_seasons"),
        (season(days(5)), {"efficiency": "secchi"}, "no_readings"),
        (secchi_season([0, 0, 9], [1, 2, 3]), {"efficiency": "secchi"}, "too_few_trials"),
        (season(days(*[5] * 11)), {"replicates": 10**6}, "too_many_replicates"),
        (season(days(5)), {"other_seasons": "0.01/0.2"}, "option_does_not_apply"),
        *((season(days(5)), {"efficiency": bad}, "bad_option") for bad in (0, 2.59, "nan")),
        *((season(days(5)), {"period_times": bad}, "bad_option") for bad in ("19:00, 07:00", "25, 26", "x")),
    ],
)
def test_what_cannot_be_estimated_is_refused(data, options, code):
    with pytest.raises(EstimationError) as refusal:
        run(data, **options)
    assert refusal.value.code == code


def test_a_site_with_no_position_falls_back_on_fixed_hours_and_says_so():
    result = run(season(days(0, 0)), period_times="sun")
    assert warned(result) == {"no_position", "no_catch"}
    assert result.options["period_times"] == "05:00, 07:00, 19:00, 21:00"


counts = st.integers(0, 300)
shifts = st.tuples(counts, counts, st.integers(0, 20), st.sampled_from(["fished"] * 3 + ["uncounted"]))


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(shifts, max_size=8), st.sampled_from(["bootstrap", "normal"]))
def test_parts_add_limits_hold_and_order_changes_nothing(found, interval):
    sets = [trap_set(1, fish(3, run="fall"), fish(1, run="spring"))]
    for day, (fall, spring, hour, state) in enumerate(found, 2):
        lines = fish(fall, run="fall"), fish(spring, run="spring")
        sets.append(trap_set(day, *lines, hours=(hour, hour + 4), status=state))
    result = run(season(sets), interval=interval)
    assert result.details["caught"] <= result.lower <= result.estimate <= result.upper
    assert all(day["catch"] <= day["lower"] <= day["passage"] <= day["upper"] for day in result.daily)
    assert sum(run(season(sets), run=r).estimate for r in ("fall", "spring")) == pytest.approx(
        result.estimate
    )
    assert run(season(sets[::-1]), interval=interval) == result
    json.dumps(vars(result), allow_nan=False)
    assert tuple(column(result.checks, "assumption")) == METHODS["catch-rate"].assumptions


def test_both_methods_recover_the_truth_of_simulated_seasons():
    found = measure(range(12))
    # Hatchery deaths bias the season's own efficiency by 1 / survival, and survival is about 84%.
    assert found.pop("season, with deaths")[0] == pytest.approx(0.19, abs=0.07)
    for name, (bias, coverage, count, sd) in found.items():
        assert count >= 11, name
        assert abs(bias) < 3 * sd / count**0.5 < 0.1, name
        assert coverage >= 0.75, name  # true 95% limits fall below this once in 450


def test_the_demos_files_are_what_the_generator_gives_and_say_that_they_are_simulated():
    stored = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.csv")}
    assert stored == files(simulate().season)
    assert all("Simulated" in row for text in stored.values() for row in text.splitlines()[1:])
