"""`hatchery-ratio`: the wild part, and which fish count."""

import pytest

from tests.estimation.seasons import (
    column,
    fish,
    release,
    run,
    season,
    status,
    totals,
    trap_set,
    warned,
)

pytestmark = pytest.mark.filterwarnings("error")


def test_mortality_scales_the_run_and_its_wild_part_but_not_the_wild_share():
    result = run(totals(1000, 500, 100, 2000), "hatchery-ratio", mortality=0.2)
    assert (result.estimate, result.details["wild"]) == pytest.approx((4000, 2400))
    assert result.details["wild_share"] == pytest.approx(0.6)
    assert result.details["wild_share_lower"] == pytest.approx(1 - 1600 / result.lower)
    assert column(result.details["sensitivity"], "wild") == pytest.approx(
        [3000, 2850, 2700, 2550, 2400, 2250]
    )


def test_a_negative_wild_estimate_is_a_warning_and_no_figure():
    result = run(totals(1000, 500, 100, 6000), "hatchery-ratio")
    assert "negative_wild" in warned(result)
    assert (result.details["wild"], result.details["wild_share"]) == (None, None)
    assert set(column(result.details["sensitivity"], "wild")) == {None}


def test_hatchery_ratio_of_a_season_leaves_out_trial_recaptures_and_other_life_stages():
    trial = release(1, 50, marks=("LV",))
    releases = [
        trial,
        release(1, 1000, purpose="hatchery", marks=("AD", "CWT")),
        release(1, 600, purpose="hatchery", marks=("CWT",)),
        release(1, 400, purpose="hatchery"),
        release(1, 7000, purpose="hatchery", marks=("AD",), life_stage="yearling"),
    ]
    sets = [
        trap_set(1, fish(150, life_stage="fry"), fish(40, marks=("AD",)), fish(9, release=trial.id)),
        trap_set(9, fish(250, life_stage="fry"), fish(60, marks=("AD",)), fish(33, life_stage="yearling")),
    ]
    result = run(season(sets, releases), "hatchery-ratio", life_stage="fry")
    assert (result.estimate, result.details["wild"], result.options["mark"]) == (5000, 3000, "AD")
    assert status(result, "marked_share_steady") == "met"
