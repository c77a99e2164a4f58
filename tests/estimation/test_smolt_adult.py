"""`smolt-adult`: which tags and adults count, and what it doubts."""

from dataclasses import replace

import pytest

from estimation import AdultSample
from tests.estimation.seasons import (
    at,
    days,
    refusal,
    release,
    run,
    season,
    status,
)

pytestmark = pytest.mark.filterwarnings("error")


def returns(*samples, releases=()):
    tagging = [release(day, 500, purpose="tagging", marks=("AD", "CWT")) for day in (1, 2)]
    adults = tuple(
        AdultSample(day=at(450 + day).date(), species="coho", marks=("AD",), marked=m, unmarked=u)
        for day, (m, u) in enumerate(samples)
    )
    return replace(season(days(5), [*tagging, *releases]), adults=adults)


def test_smolt_adult_counts_only_tags_that_adults_were_examined_for_and_that_lasted():
    data = returns((20, 180), (30, 270), releases=[release(3, 70, purpose="tagging", marks=("PIT",))])
    result = run(data, "smolt-adult", tag_retention=0.9, survival=0.5)
    assert result.estimate == pytest.approx(451 * 501 / 51 - 1)
    assert (status(result, "marked_share_steady"), status(result, "mark_unique")) == ("met", "met")


def test_smolt_adult_doubts_a_drifting_share_and_a_mark_that_hatchery_fish_have_too():
    data = returns((45, 155), (5, 295), releases=[release(3, 9000, purpose="hatchery", marks=("AD",))])
    result = run(data, "smolt-adult")
    assert (status(result, "marked_share_steady"), status(result, "mark_unique")) == ("in_doubt",) * 2


def test_smolt_adult_asks_which_mark_when_the_samples_differ():
    data = returns((20, 180))
    data = replace(data, adults=(*data.adults, replace(data.adults[0], marks=("PIT",), marked=1)))
    assert refusal(data, "smolt-adult") == "choose_mark"
    assert refusal(data, "smolt-adult", mark="pit") == "no_tagging"
    assert run(data, "smolt-adult", mark="ad").estimate == pytest.approx(1001 * 201 / 21 - 1)
