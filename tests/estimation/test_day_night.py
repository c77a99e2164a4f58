from dataclasses import replace

import pytest
from scipy.stats import ttest_ind

from estimation import EstimationError, estimate
from estimation.day_night.statistics import Lengths, two_proportions, welch
from tests.estimation.seasons import days, fish, release, season, status, trap_set, warned
from tests.estimation.site_seasons import TRAPS, marking

DAY, NIGHT = (9, 17), (21, 29)
# Lambert's counts, in a made-up week.
SETS = (
    trap_set(1, 2304, hours=NIGHT, trap="Top"),
    trap_set(3, 644, fish(22, marks=("UC",)), hours=DAY, trap="Mid"),
    trap_set(3, 1757, fish(29, marks=("UC",)), hours=NIGHT, trap="Mid"),
    trap_set(
        5,
        3303,
        fish(48, marks=("UC",)),
        fish(21, marks=("LC", "LV")),
        fish(17, marks=("LC", "RV")),
        hours=NIGHT,
        trap="Low",
    ),
)
RELEASES = (
    marking(2, "Top", 2304, "UC", hour=6),
    marking(3, "Mid", 636, "LC", "LV", hour=18),
    marking(4, "Mid", 1724, "LC", "RV", hour=6),
)


def compared(sets=SETS, releases=RELEASES, traps=TRAPS, **options):
    return estimate("day-night", season(sets, releases, traps), options, seed=1)


def test_the_z_test_matches_lambert():
    test = two_proportions(21, 636, 17, 1724)
    assert test["z"] == pytest.approx(3.97, abs=0.005)
    assert test["difference_se"] == pytest.approx(0.007474, abs=1e-6)


@pytest.mark.parametrize(
    ("counts", "chi_square", "p"),
    [
        ((22, 666, 29, 1786), 6.7190, 0.0095),
        ((29, 1786, 48, 3389), 0.3432, 0.5580),
        ((22, 666, 48, 3389), 11.6825, 0.0006),
    ],
)
def test_the_chi_squares_match_lambert(counts, chi_square, p):
    test = two_proportions(*counts)
    assert (test["chi_square"], test["p_value"]) == pytest.approx((chi_square, p), abs=1e-4)


def test_welchs_t_matches_lambert():
    assert welch(Lengths(74.66, 5.41, 50), Lengths(75.61, 6.99, 100))["p_value"] == pytest.approx(
        0.361, abs=5e-4
    )


@pytest.mark.parametrize("method", ["day-night", "jolly-seber"])
@pytest.mark.parametrize("hours", [None, "9-17"])
def test_a_season_with_lamberts_counts_gives_his_figures(method, hours):
    on_the_equator = [replace(trap, latitude=0, longitude=0) for trap in TRAPS]
    result = estimate(method, season(SETS, RELEASES, on_the_equator), {"day_hours": hours}, seed=1)
    found = result.details.get("day_night", result.details)
    assert found["recapture"][1]["z"] == pytest.approx(3.97, abs=0.005)
    assert found["marked_share"][0]["chi_square"] == pytest.approx(6.719, abs=5e-4)
    assert status(result, "day_night_recapture") == status(result, "day_night_marked_share") == "in_doubt"
    assert status(result, "day_night_length") == "not_checkable"


def test_the_midnight_sun_is_named_unless_hours_are_fixed():
    arctic = [replace(trap, latitude=80, longitude=0) for trap in TRAPS]
    assert "light_nights" in warned(compared(traps=arctic))
    assert "light_nights" not in warned(compared(traps=arctic, day_hours="9-17"))


def test_one_mark_for_day_and_night_cannot_be_compared():
    result = compared(releases=[replace(r, marks=r.marks[:1]) for r in RELEASES])
    assert status(result, "day_night_recapture") == "not_checkable"
    assert result.details["recapture"][1]["untraced"] == 38


def test_trials_go_by_their_time_of_release():
    trials = [release(1, 200, 20, hour=12, trap="Mid"), release(2, 200, 22, hour=23, trap="Mid")]
    result = compared(days(50, 50, 50, trap="Mid"), trials)
    (row,) = result.details["recapture"]
    assert (row["day_rate"], row["night_rate"]) == (0.1, 0.11)
    assert status(result, "day_night_recapture") == "met"
    assert "long_sets" in warned(result)


def test_lengths_agree_with_scipy():
    by_day, by_night = [70, 70, 72, 75], [80, 84, 85, 91, 79]
    sets = [
        trap_set(
            1,
            fish(2, fork_length_mm=70),
            *(fish(1, fork_length_mm=x) for x in by_day[2:]),
            hours=DAY,
            trap="Mid",
        ),
        trap_set(1, 40, *(fish(1, fork_length_mm=x) for x in by_night), hours=NIGHT, trap="Mid"),
    ]
    result = compared(sets, ())
    assert result.details["length"][0]["p_value"] == pytest.approx(
        ttest_ind(by_day, by_night, equal_var=False).pvalue
    )
    assert status(result, "day_night_length") == "in_doubt"


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"releases": ()}, "no_marks"),
        ({"sets": ()}, "no_sets"),
        ({"day_hours": "17-9"}, "bad_option"),
        ({"releases": [replace(r, released=5) for r in RELEASES]}, "too_many_recaptures"),
    ],
)
def test_what_cannot_be_compared_is_refused(changes, code):
    with pytest.raises(EstimationError) as refusal:
        compared(**changes)
    assert refusal.value.code == code
