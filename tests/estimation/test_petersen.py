"""`petersen`, and the published figures and refusals of the methods that share its totals."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation import METHODS, EstimationError, Totals, Trap
from estimation.petersen import totals_of
from tests.estimation.seasons import (
    TRAP,
    column,
    days,
    fish,
    published,
    refusal,
    release,
    run,
    season,
    table,
    totals,
    trap_set,
    warned,
)

pytestmark = pytest.mark.filterwarnings("error")


# Worked from the papers' formulas and counts apart from this code, to a tenth of a fish.
@pytest.mark.parametrize(
    ("method", "name", "year", "expected", "se", "wild"),
    [
        ("petersen", "englishman", 1998, 32479.7, 2443.9, None),
        ("petersen", "englishman", 2003, 41890.3, 1757.0, None),
        ("petersen", "englishman", 2009, 88534.6, 3624.8, None),
        ("petersen", "englishman", 2011, 57547.0, 2793.1, None),
        ("smolt-adult", "deep-creek-smolt-adult", 2001, 41408.9, 1901.3, None),
        ("hatchery-ratio", "nooksack-chinook-2004", 2004, 966026.4, 26438.9, 108726.4),
        ("hatchery-ratio", "nooksack-coho", 2004, 2693074.8, 55980.1, 1452069.8),
        ("hatchery-ratio", "nooksack-coho", 1999, 4640808.0, 587806.7, 1971071.0),
    ],
)
def test_known_answers_hold(method, name, year, expected, se, wild):
    result = run(published(name), method, season=year)
    found = (result.estimate, result.se, result.details.get("wild"))
    assert found == pytest.approx((expected, se, wild), abs=0.051)


def test_printed_limits_and_the_corrected_englishman_2010_are_reproduced():
    # The reports round to whole fish and take z as 1.96.
    smolts = run(published("deep-creek-smolt-adult"), "smolt-adult", season=2002)
    assert (smolts.estimate, smolts.lower, smolts.upper) == pytest.approx((57672, 50156, 65190), abs=1.5)
    chinook = run(published("nooksack-chinook-2004"), "hatchery-ratio")
    assert (chinook.lower, chinook.upper) == pytest.approx((914206, 1017847), abs=1.5)
    assert round(run(published("englishman"), "petersen", season=2010).estimate) == 37445


@pytest.mark.parametrize(
    ("form", "expected", "variance"),
    [
        ("chapman", 101 * 51 / 11 - 1, 101 * 51 * 90 * 40 / (11**2 * 12)),
        ("simple", 100 * 50 / 10, 100**2 * 50 * 40 / 10**3),
        ("bailey", 100 * 51 / 11, 100**2 * 51 * 40 / (11**2 * 12)),
    ],
)
def test_each_form_is_its_textbook_formula_less_the_marks_when_there_is_one_trap(form, expected, variance):
    result = run(totals(100, 50, 10), "petersen", form=form)
    assert (result.estimate, result.se**2) == pytest.approx((expected, variance))
    strata = table((60, 4, 15), (40, 6, 25))
    assert run(strata, "petersen", form=form, design="two_trap").estimate == pytest.approx(expected)
    one_trap = run(strata, "petersen", form=form)
    assert one_trap.estimate == pytest.approx(expected - 100)
    assert [one_trap.details[key] for key in ("marked", "examined", "recaptured")] == [100, 50, 10]


def test_a_season_adds_its_marked_fish_only_if_they_came_from_upstream():
    one = season(days(15, 25), [release(1, 100, 10)])
    assert run(one, "petersen").estimate == pytest.approx(40 * 101 / 11)
    assert totals_of(one).counted_twice == 100
    marks = release(1, 100, trap="Fence", purpose="between_traps", marks=("LV",))
    sets = [trap_set(1, 15, fish(10, marks=("LV",))), trap_set(2, 25)]
    two = season(sets, [marks], (TRAP, Trap(name="Fence", site="Channel")))
    result = run(two, "petersen")
    assert (result.estimate, result.options["design"]) == (pytest.approx(101 * 51 / 11 - 1), "two_trap")
    assert totals_of(two).details() == {"marked": 100, "examined": 50, "recaptured": 10, "counted_twice": 0}
    assert column(result.checks, "assumption") == list(METHODS["petersen"].assumptions)


def test_the_chart_has_every_season_and_marks_the_chosen_one():
    data = Totals(("a", "b", "c", "d"), (100, 200, 50, None), (50, 50, 9, 9), (10, 10, 0, 1))
    rows = run(data, "petersen", season="b").details["display"]["tables"][0]["rows"]
    assert [row.get("chosen") for row in rows] == [None, pytest.approx(201 * 51 / 11 - 1), None, None]
    assert [row.get("other") for row in rows] == [pytest.approx(101 * 51 / 11 - 1), None, None, None]


def test_bootstrap_limits_hold_a_known_run():
    rng = np.random.default_rng(4)
    results = [
        run(totals(800, 500, int(m)), "petersen", interval="bootstrap")
        for m in rng.hypergeometric(800, 9200, 500, 300)
    ]
    # Three standard errors of 300 seasons: 0.9% on the mean, 1.3 points on coverage.
    assert np.mean([result.estimate for result in results]) == pytest.approx(10_000, rel=0.027)
    assert 0.91 <= np.mean([result.lower <= 10_000 <= result.upper for result in results]) <= 0.99


def test_thin_or_impossible_counts_are_named():
    assert warned(run(totals(20, 30, 3), "petersen")) == {"few_recaptures", "small_samples"}
    assert not warned(run(totals(200, 300, 30), "petersen"))
    assert "no_catch" in warned(run(totals(200, 30, 30), "petersen"))
    assert refusal(totals(20, 30, 0), "petersen") == "no_recaptures"
    assert refusal(published("englishman"), "petersen") == "choose_season"
    assert refusal(totals(20, 30, 15), "smolt-adult", survival=0.5) == "too_many_recaptures"
    assert refusal(totals(20, 30, 15), "hatchery-ratio") == "blank_count"
    assert refusal(totals(20, 30, 15, 19), "hatchery-ratio") == "too_many_marked"
    assert refusal(totals(20, 30, 15, 20), "hatchery-ratio", mortality=0.5) == "bad_option"
    assert refusal(season(days(5)), "smolt-adult") == "no_adults"
    assert refusal(season(days(5)), "hatchery-ratio") == "no_hatchery_marks"


COUNTS = st.integers(0, 40) | st.integers(0, 10**12)


@given(st.lists(COUNTS, min_size=3, max_size=3), COUNTS, st.sampled_from(["normal", "bootstrap"]))
def test_any_totals_give_a_refusal_or_ordered_limits_above_the_fish_counted(counts, unclipped, interval):
    m, M, C = min(counts), *sorted(counts)[1:][:: 1 if unclipped % 2 else -1]
    forms = [("petersen", {"form": form}) for form in ("chapman", "simple", "bailey")]
    for method, options in [*forms, ("smolt-adult", {}), ("hatchery-ratio", {})]:
        try:
            result = run(totals(M, C, m, M + unclipped), method, interval=interval, **options)
        except EstimationError:
            continue
        assert (M + C - m) * (1 - 1e-9) <= result.lower <= result.estimate <= result.upper
        assert column(result.checks, "assumption") == list(METHODS[method].assumptions)
        json.dumps([result.se, result.upper, result.details], allow_nan=False)
