import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import xlogy

from estimation import METHODS, EstimationError, RecoveryMatrix
from tests.estimation.seasons import column, fish, iso, release, run, season, status, table, trap_set, warned
from tests.estimation.spreading_rivers import performance

pytestmark = pytest.mark.filterwarnings("error")


def matrix(*rows):
    """Rows of (released, recaptures by stratum, unmarked), labelled a, b, c..."""
    return RecoveryMatrix(tuple("abcdefgh"[: len(rows)]), *zip(*rows, strict=True))


def darroch(data, **options):
    return run(data, "darroch", **options)


def refusal(data, **options):
    with pytest.raises(EstimationError) as raised:
        darroch(data, **options)
    return raised.value


# 50/p2 = 250 gives p2 = 0.2, and 30/p1 + 20/p2 = 400 gives p1 = 0.1.
TWO = matrix((400, (30, 20), 900), (250, (0, 50), 2000))
# p = 0.1, 0.2 and 0.25.
THREE = matrix((400, (30, 20, 0), 900), (330, (0, 50, 20), 2000), (160, (0, 0, 40), 500))


def test_a_square_matrix_gives_the_answer_worked_by_hand():
    result = darroch(TWO)
    assert column(result.strata, "efficiency") == pytest.approx([0.1, 0.2])
    assert column(result.strata, "passage") == pytest.approx([9_000, 10_000])
    # u' R^-1 = (30, 28); each row's sum of R (1 - p)/p^2 = (3100, 1000); U (1 - p)/p = (81000, 40000).
    assert result.se**2 == pytest.approx(30**2 * 3100 + 28**2 * 1000 + 81_000 + 40_000)
    assert result.details["pooled_petersen"]["estimate"] == pytest.approx(2900 * 651 / 101)
    # R'R has trace 3800 and determinant 1500^2.
    assert result.details["condition_number"] == pytest.approx((1900 + math.sqrt(1900**2 - 1500**2)) / 1500)


def test_two_traps_add_the_marked_fish_where_they_passed():
    result = darroch(TWO, design="two_trap")
    assert column(result.strata, "passage") == pytest.approx([9_000 + 300, 10_000 + 100 + 250])
    assert (result.estimate, result.se) == pytest.approx((19_650, darroch(TWO).se))


def test_a_strata_table_is_a_diagonal_matrix():
    result = darroch(table((100, 10, 500), (200, 40, 1000)))
    assert result.estimate == pytest.approx(10_000)
    assert result.se**2 == pytest.approx(500 * 510 * 100 * 90 / 10**3 + 1000 * 1040 * 200 * 160 / 40**3)
    assert status(result, "recaptures_placed") == "not_checkable"


@pytest.mark.parametrize("pooling", ["all", "rows all", "columns all", "a to c", "Rows: 1-3; columns 2-3"])
def test_one_row_or_one_column_gives_the_simple_petersen_estimate(pooling):
    result = darroch(THREE, pooling=pooling)
    assert result.estimate == pytest.approx(3400 * 890 / 160)
    assert result.se**2 == pytest.approx(3400 * 3560 * 890 * 730 / 160**3, rel=1e-4)


def test_with_one_column_the_test_of_fit_is_the_test_of_complete_mixing():
    details = darroch(THREE, pooling="columns all").details
    p = 160 / 890
    pearson = sum((m - n * p) ** 2 / (n * p * (1 - p)) for n, m in ((400, 50), (330, 70), (160, 40)))
    for test in (details["goodness_of_fit"], details["pooling_tests"]["complete_mixing"]):
        assert (test["statistic"], test["df"]) == (pytest.approx(pearson, rel=1e-5), 2)


def test_the_test_of_equal_proportions_compares_the_marked_share_of_each_catch():
    # The 2 by 2 table (30, 900), (70, 2000).
    expected = 3000 * (30 * 2000 - 900 * 70) ** 2 / (930 * 2070 * 100 * 2900)
    assert darroch(TWO).details["pooling_tests"]["equal_proportions"]["statistic"] == pytest.approx(expected)


def test_more_recovery_than_release_strata_give_tagging_probabilities():
    # Tagging probabilities of 0.1 and 0.2 put 9 and 4 unmarked fish beside each recapture.
    data = matrix((400, (30, 20, 0), 270), (250, (0, 40, 10), 340), (None, (None,) * 3, 40))
    result = darroch(data, pooling="none", design="two_trap")
    assert result.estimate == pytest.approx(400 / 0.1 + 250 / 0.2)
    assert column(result.details["probabilities"], "probability") == pytest.approx([0.1, 0.2])
    assert (result.details["probability_of"], result.strata) == ("tagging", [])


def test_more_release_than_recovery_strata_give_capture_probabilities():
    data = matrix((400, (30, 20), 900), (250, (0, 50), 2000), (200, (10, 20), None))
    result = darroch(data, pooling="none")
    assert result.estimate == pytest.approx(19_000)
    assert (result.details["goodness_of_fit"]["df"], warned(result)) == (1, set())


@pytest.mark.parametrize(
    ("R", "n", "held"),
    [([[30, 12], [4, 50], [9, 20]], [400, 250, 300], []), ([[10, 40], [2, 20]], [300, 200], ["a"])],
)
def test_the_fit_agrees_with_a_general_optimiser_on_the_full_likelihood(R, n, held):
    R, never_seen = np.array(R), np.array(n) - np.sum(R, axis=1)

    def deviance(theta):
        a, b = np.exp(theta[2:]).reshape(R.shape), theta[:2]
        return -(xlogy(R, a) - a).sum() - (xlogy(never_seen, a @ b) - a @ b).sum()

    bounds = [(0, None)] * 2 + [(None, None)] * R.size
    best = minimize(deviance, [5, 5, *np.log(R).flat], bounds=bounds, method="SLSQP", tol=1e-12)
    data = matrix(*zip(n, map(tuple, R.tolist()), (900, 2000, None), strict=False))
    result = darroch(data, pooling="none")
    assert result.estimate == pytest.approx([900, 2000] @ (1 + best.x[:2]), rel=1e-4)
    assert [row["stratum"] for row in result.details["probabilities"] if row["on_boundary"]] == held
    assert ("on_boundary" in warned(result)) == (status(result, "within_bounds") == "in_doubt") == bool(held)


@pytest.mark.parametrize(
    ("data", "reason", "words"),
    [
        (table((100, 20, 5), (0, 0, 5), (100, 10, 5)), "no_release", "2 was joined with 3"),
        (table((100, 10, 5), (50, 0, 5), (100, 20, 5)), "no_recaptures", "2 was joined with 1"),
        (table((100, 8, 5), (100, 6, 5)), "few_recaptures", "only 6 recaptures"),
        (matrix((400, (20, 20), 9), (400, (19, 20), 9)), "ill_conditioned", "a was joined with b"),
        (matrix((100, (30, 20), 9), (500, (0, 50), 9)), "impossible_efficiency", "below zero"),
    ],
)
def test_each_automatic_merge_is_told_with_its_reason(data, reason, words):
    (merge,) = darroch(data).details["merges"]
    assert merge["reason"] == reason
    assert words in merge["message"]


@pytest.mark.parametrize(
    ("data", "strata", "remedy"),
    [
        (matrix((99, (9, 3, 0), 5), (99, (0, 2, 4), 5), (99, (0, 4, 8), 5)), "b and c", "rows 2-3"),
        (matrix((99, (9, 3), 5), (99, (0, 0), 5)), "released in b", "rows 1-2"),
        (matrix((99, (0, 3), 5), (99, (0, 7), 5)), "recaptured in a", "columns 1-2"),
    ],
)
def test_a_singular_matrix_is_refused_with_the_strata_and_a_remedy_that_works(data, strata, remedy):
    error = refusal(data, pooling="none")
    assert (error.code, error.option) == ("singular_matrix", "pooling")
    assert strata in error.message
    assert f"“{remedy}”" in error.message
    assert darroch(data, pooling=remedy).estimate > 0


@pytest.mark.parametrize(
    "pooling", ["1-4", "3-2", "1-2, 2-3", "a to z", "rows", "rows 1; rows 2", "1; 2", ";"]
)
def test_groups_that_make_no_sense_are_refused(pooling):
    error = refusal(THREE, pooling=pooling)
    assert (error.code, error.option) == ("bad_option", "pooling")


def test_no_recaptures_are_refused():
    assert refusal(matrix((50, (0, 0), 9), (50, (0, 0), 9))).code == "no_recaptures"


def field_season(**second_day):
    """TWO, as four days of sets."""
    sets = [
        trap_set(1, 400, fish(30, release="first")),
        trap_set(2, *([] if second_day else [500]), **second_day),
        trap_set(3, 1500, fish(20, release="first"), fish(40, release="second")),
        trap_set(4, 500, fish(10, release="second")),
    ]
    return season(sets, [release(1, 400, id="first"), release(3, 250, id="second")])


@pytest.mark.parametrize("interval", ["normal", "bootstrap"])
def test_a_season_builds_the_matrix_from_the_sets_and_gives_days(interval):
    result = darroch(field_season(), interval=interval)
    assert result.details["matrix"]["recaptured"] == [[30, 20], [0, 50]]
    assert column(result.daily, "passage") == pytest.approx([4_000, 5_000, 7_500, 2_500])
    assert (result.daily[-1]["cumulative"], result.daily[-1]["cumulative_upper"]) == (
        result.estimate,
        result.upper,
    )
    assert all(day["catch"] <= day["lower"] < day["passage"] < day["upper"] for day in result.daily)
    assert column(result.details["timing"], "date") == [iso(1), iso(2), iso(3), iso(3), iso(4)]
    assert tuple(column(result.checks, "assumption")) == METHODS["darroch"].assumptions


def test_the_order_of_records_changes_nothing():
    data = field_season()
    backwards = replace(data, sets=data.sets[::-1], releases=data.releases[::-1])
    assert darroch(backwards, interval="bootstrap") == darroch(data, interval="bootstrap")


def test_dates_keep_every_release_and_add_to_the_whole():
    assert darroch(field_season(), to=iso(1)).estimate == pytest.approx(4_000)
    assert darroch(field_season(), **{"from": iso(2)}).estimate == pytest.approx(15_000)
    assert refusal(field_season(), **{"from": iso(9)}).code == "no_days"
    assert refusal(field_season(), to=iso(1), pooling="rows all").option == "to"


def test_recaptures_at_half_cone_count_as_its_catch_does():
    data = field_season()
    half = trap_set(3, 750, fish(10, release="first"), fish(20, release="second"), gear_share=0.5)
    result = darroch(replace(data, sets=(*data.sets[:2], half, data.sets[3])))
    assert column(result.strata, "passage") == pytest.approx([9_000, 10_000])


@pytest.mark.parametrize("pooling", ["auto", "rows all"])
def test_filled_in_catch_widens_the_bootstrap_limits(pooling):
    gap = field_season(status="not_fished")
    counted = replace(gap, sets=(gap.sets[0], trap_set(2, 950), *gap.sets[2:]))
    filled, known = (
        darroch(d, interval="bootstrap", replicates=2000, pooling=pooling) for d in (gap, counted)
    )
    assert filled.estimate == pytest.approx(known.estimate)
    assert filled.upper - filled.lower > 1.3 * (known.upper - known.lower)
    assert "filled_in" in warned(filled)


def test_a_release_known_only_by_its_total_is_named():
    data = season([trap_set(1, 100), trap_set(2, 100)], [release(1, 100, 10, name="Blue dye")])
    result = darroch(data)
    assert result.estimate == pytest.approx(2_000)
    assert any(w["code"] == "recaptures_undated" and "Blue dye" in w["message"] for w in result.warnings)
    assert status(result, "recaptures_placed") == "in_doubt"


@pytest.mark.parametrize("river", [{}, {"design": "two_trap", "pooling": "rows 4-5"}])
def test_it_recovers_a_simulated_run_whose_marked_fish_come_late(river):
    # The estimate's error is about 5%, so 100 seasons know the bias to 0.5% and the coverage to 2.2%.
    bias, coverage = performance("darroch", 100, replicates=200, **river)
    assert abs(bias) < 0.02
    assert coverage >= 0.88


def test_carlson_is_biased_in_that_river():
    bias, coverage = performance("carlson", 50, interval="normal")
    assert bias < -0.1
    assert coverage < 0.2


@st.composite
def matrices(draw):
    size, counts = draw(st.integers(1, 4)), st.sampled_from([0, 0, 1, 2, 9, 40, 10**9])
    rows = [tuple(draw(counts) for _ in range(size)) for _ in range(size)]
    return matrix(*((sum(row) + draw(counts), row, draw(counts | st.none())) for row in rows))


@settings(derandomize=True, deadline=None, max_examples=80)
@given(matrices(), st.sampled_from(["auto", "none", "rows 1-2", "columns 1-2"]), st.booleans())
def test_any_matrix_gives_a_refusal_or_a_sound_result(data, pooling, two_trap):
    design = "two_trap" if two_trap else "one_trap"
    try:
        result = darroch(data, pooling=pooling, design=design, interval="bootstrap", replicates=100)
    except EstimationError:
        return
    json.dumps(vars(result), allow_nan=False)
    assert result.details["caught"] <= result.lower <= result.estimate <= result.upper
    assert all(0 < row["probability"] <= 1 for row in result.details["probabilities"])
    if result.strata:
        assert sum(column(result.strata, "passage")) == pytest.approx(result.estimate)
