"""What would take hours is refused before any progress is reported, and the largest real work is not."""

import pytest

from estimation import EstimationError, estimate, workload
from tests.estimation.seasons import days, fish, release, season, table, trap_set

MILLION = {"replicates": 1_000_000}
TRIAL = [release(1, 100, 20)]


class Began(Exception):
    pass


def begin(method, data, options):
    def stop(*_):
        raise Began

    estimate(method, data, options, seed=1, progress=stop)


def strata(number):
    return table(*[(100, 20, 500)] * number)


def measured(number):
    return season([trap_set(day + 1, fish(5, fork_length_mm=60)) for day in range(number)], TRIAL)


def grouped():
    return season(days(*[5] * 300), [release(day, 100, 20, group=f"group {day}") for day in range(1, 11)])


SIZES = {"by": "size", "size_limits": list(range(50, 70))}


@pytest.mark.parametrize(
    ("method", "make", "options", "code", "words"),
    [
        ("ratio", lambda: strata(10_001), {}, "too_many_strata", "at most 10,000"),
        ("carlson", lambda: strata(3125), MILLION, "too_many_replicates", "at most 800,000 replicates"),
        (
            "rawson",
            lambda: season(days(5) + days(5, first=3660), TRIAL),
            {},
            "season_too_long",
            "2024-05-06 to 2034",
        ),
        ("breakdown", lambda: measured(200), SIZES | MILLION, "too_many_replicates", "or normal limits"),
        ("release-groups", grouped, MILLION, "too_many_replicates", "at most 757,575 replicates"),
    ],
)
def test_too_much_work_is_refused_at_once(method, make, options, code, words):
    with pytest.raises(EstimationError, match=words) as refusal:
        begin(method, make(), options)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("method", "make", "options"),
    [
        ("ratio", lambda: strata(10_000), {}),
        ("ratio", lambda: season(days(*[5] * 1098), TRIAL), MILLION),
        ("breakdown", lambda: measured(200), SIZES | MILLION | {"interval": "normal"}),
    ],
)
def test_work_up_to_the_limits_is_begun(method, make, options):
    with pytest.raises(Began):
        begin(method, make(), options)


def test_the_more_sets_there_are_the_fewer_releases_are_taken(monkeypatch):
    monkeypatch.setattr(workload, "MOST_TRIAL_SETS", 20)  # a season at the real limit is slow to make up
    trials = [release(day, 100, 20) for day in (1, 2, 3)]
    with pytest.raises(Began):
        begin("ratio", season(days(*[5] * 10), trials[:2]), {})
    with pytest.raises(EstimationError, match="With 10 sets, at most 2 releases can be used, not 3"):
        begin("ratio", season(days(*[5] * 10), trials), {})
