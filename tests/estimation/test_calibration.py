"""The simulator against derivations, the scores against worked cases, and `daily` against known passage."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest
from scipy import special, stats

from benchmarks.calibration import outcomes, runner
from benchmarks.calibration.ledger import fingerprint
from benchmarks.calibration.outcomes import Case, Outcome, attempt
from benchmarks.calibration.river import pulses, wander
from benchmarks.calibration.scenarios import SCENARIOS
from benchmarks.calibration.scores import coverage, held, interval_score, median_error, score_ratio
from benchmarks.calibration.table import markdown
from benchmarks.calibration.trapping import FIRST_DAY, simulate
from estimation import EstimationError, estimate

SEED = 7


@cache
def seasons(scenario):
    return [simulate(SCENARIOS[scenario], SEED, number) for number in range(30)]


def caught(simulated, release=None):
    """The records' counts, as days by traps."""
    counts = [sum(c.count for c in s.catch if c.release == release) for s in simulated.season.sets]
    return np.reshape(counts, simulated.effort.running.shape)


def chance(simulated):
    effort = simulated.effort
    return simulated.river.efficiency[:, None] * effort.share * effort.gear * effort.running


def assert_binomial(counts, fish, chances):
    """Standardised counts have mean 0 and variance 1, each to within four standard errors."""
    counts, fish, chances = (np.concatenate(arrays, axis=None) for arrays in (counts, fish, chances))
    assert not counts[chances == 0].any()
    variance = fish * chances * (1 - chances)
    use = variance > 1
    z = (counts - fish * chances)[use] / np.sqrt(variance[use])
    assert len(z) > 200
    assert abs(z.mean()) < 4 / np.sqrt(len(z))
    # The variance of z squared is 2 + (1 - 6pq) / npq, which is under 3 here.
    assert abs(np.mean(z**2) - 1) < 4 * np.sqrt(3 / len(z))


@pytest.mark.parametrize("scenario", ["flood-outages", "two-traps"])
def test_catch_is_binomial_in_passage_and_the_gear_fishing(scenario):
    rivers = seasons(scenario)
    passage = [np.broadcast_to(s.river.passage[:, None], chance(s).shape) for s in rivers]
    assert_binomial([caught(s) for s in rivers], passage, [chance(s) for s in rivers])


@pytest.mark.parametrize("scenario", ["pulses", "two-traps"])
def test_recaptures_follow_the_efficiency_of_the_day_of_passing_and_are_lost_in_outages(scenario):
    counts, marks, chances = [], [], []
    for simulated in seasons(scenario):
        for release in simulated.season.releases:
            passing = np.zeros(len(simulated.river.passage) + 2)
            day = (release.day - FIRST_DAY.date()).days
            passing[day : day + 3] = simulated.travel
            counts.append(caught(simulated, release.id))
            chances.append(passing[:-2, None] * chance(simulated))
            marks.append(np.full(counts[-1].shape, release.released))
    assert_binomial(counts, marks, chances)


def test_wander_has_the_deviation_and_correlation_of_a_moving_average():
    drift = wander(200_000, 5, np.random.default_rng(SEED))
    # Bartlett's formulas put the standard errors at about 0.0015 and at most 0.004.
    assert drift.std() == pytest.approx(0.5, abs=0.006)
    correlations = [np.corrcoef(drift[:-lag], drift[lag:])[0, 1] for lag in (1, 3, 5)]
    assert correlations == pytest.approx([0.8, 0.4, 0], abs=0.016)


def test_efficiency_is_steady_or_wanders_or_falls_with_flow_as_the_scenario_says():
    for simulated in seasons("steady"):
        assert np.ptp(simulated.river.efficiency) == 0
        assert 0.02 <= simulated.river.efficiency[0] <= 0.15
    # Ten days apart the wander is independent, so a difference has variance 2 x 0.5². The tolerance is
    # about four standard errors for 30 seasons of some 12 independent differences each.
    logits = [special.logit(simulated.river.efficiency) for simulated in seasons("wandering")]
    assert np.mean([np.mean((x[10:] - x[:-10]) ** 2) for x in logits]) == pytest.approx(0.5, abs=0.15)
    for simulated in seasons("flow"):
        slope = np.polyfit(np.log(simulated.river.discharge), np.log(simulated.river.efficiency), 1)[0]
        assert -0.9 <= slope <= -0.4


def test_only_rising_water_brings_a_pulse():
    assert pulses(np.array([1.0, 2, 8, 4, 4]), 3) == pytest.approx([1, 4, 7, 1, 1])


def test_outages_last_one_to_four_days_inside_the_season_and_can_fall_on_the_highest_flood():
    lengths = Counter()
    for simulated in seasons("outages") + seasons("flood-outages"):
        statuses = [trap_set.status for trap_set in simulated.season.sets]
        assert statuses[0] == statuses[-1] == "fished"
        lengths.update(len(list(run)) for status, run in groupby(statuses) if status == "not_fished")
    assert set(lengths) == {1, 2, 3, 4}
    for simulated in seasons("flood-outages"):
        assert simulated.season.sets[simulated.river.discharge.argmax()].status == "not_fished"


def test_the_records_show_half_cone_and_stopped_sets_at_two_traps_of_one_site():
    for simulated in seasons("two-traps"):
        sets, running = simulated.season.sets, simulated.effort.running.ravel()
        assert len(simulated.season.traps) == 2
        assert len({trap.site for trap in simulated.season.traps}) == 1
        assert [s.gear_share for s in sets] == simulated.effort.gear.ravel().tolist()
        assert {s.gear_share for s in sets} == {0.5, 1}
        assert [s.status == "stopped" for s in sets] == ((running > 0) & (running < 1)).tolist()


def test_a_hundred_to_three_hundred_fish_are_marked_a_week():
    for simulated in seasons("steady"):
        weeks = Counter()
        for release in simulated.season.releases:
            weeks[(release.day - FIRST_DAY.date()).days // 7] += release.released
        assert all(100 <= weeks[week] <= 300 for week in range(len(simulated.river.passage) // 7))


def test_a_season_repeats_from_its_seed_and_number():
    again = simulate(SCENARIOS["two-traps"], SEED, 3).season
    assert again == seasons("two-traps")[3].season
    assert again.sets != simulate(SCENARIOS["two-traps"], SEED + 1, 3).season.sets


def answer(lower, middle, upper, status="answered"):
    return Outcome(truth=100, status=status, limits=(lower, middle, upper))


def test_the_interval_score_is_the_width_plus_forty_times_the_miss():
    scores = [interval_score(80, 120, truth) for truth in (100, 50, 200)]
    assert scores == pytest.approx([40 / 100, (40 + 40 * 30) / 50, (40 + 40 * 80) / 200])


def test_a_refusal_is_a_miss_and_a_run_that_did_not_converge_is_scored():
    ours = [
        answer(90, 102, 110),
        answer(101, 110, 121, "not_converged"),
        Outcome(truth=100, status="refused"),
    ]
    theirs = [answer(50, 100, 150)] * 3
    assert coverage(ours).value == pytest.approx(1 / 3)
    assert median_error(ours).value == pytest.approx(0.06)
    assert score_ratio(ours, theirs).value == pytest.approx((20 + 60) / 200)
    row = markdown({("steady", "daily"): ours, ("steady", "carlson"): theirs}).splitlines()[2]
    cells = row.strip("| ").split(" | ")
    assert ["✗" in cells[column] for column in (3, 4, 6)] == [True, True, False]
    assert cells[7:10] == ["1", "0", "1"]


@pytest.mark.parametrize(
    ("error", "status"), [(EstimationError("no_trials", "None."), "refused"), (KeyError("day"), "crashed")]
)
def test_a_method_that_raises_is_counted(monkeypatch, error, status):
    def fail(*given, **named):
        raise error

    monkeypatch.setattr(outcomes, "estimate", fail)
    outcome = attempt(Case(method="carlson", scenario="steady", seed=SEED, number=0))
    assert (outcome.status, held(outcome)) == (status, False)


def test_a_run_resumes_after_a_torn_line_and_starts_again_for_other_options(tmp_path, capsys):
    results = tmp_path / "results.jsonl"

    def run(seasons, replicates):
        chosen = f"--seasons {seasons} --scenarios steady --methods carlson --option carlson.replicates={replicates}"
        runner.main([*chosen.split(), "--results", str(results)])
        assert f"| steady | `carlson` | {seasons} |" in capsys.readouterr().out
        return results.read_text().count('"truth"')

    assert run(2, 100) == 2
    results.write_text(results.read_text() + '\n["cut sho')
    assert [run(3, 100), run(3, 100), run(3, 200)] == [3, 3, 6]


def test_a_fingerprint_follows_imports_and_ignores_other_methods(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "__init__.py").write_text("from model.fit import fit")
    (tmp_path / "model" / "fit.py").write_text("from . import priors")
    (tmp_path / "model" / "priors.py").write_text("SD = 1")
    before = fingerprint("model", {}, tmp_path)
    (tmp_path / "other.py").write_text("SD = 2")
    assert fingerprint("model", {}, tmp_path) == before
    (tmp_path / "model" / "priors.py").write_text("SD = 2")
    assert fingerprint("model", {}, tmp_path) != before


# With a few hundred marks, sampling error hides much of the wander, and it takes hundreds of seasons to tell
# good limits from bad. With thousands, the wander is nearly all of the error, and sixteen seasons will do.
WELL_MARKED = replace(SCENARIOS["wandering"], efficiency=(0.08, 0.15), weekly_marks=(3000, 3000))
RIVERS = {
    "well marked": [(WELL_MARKED, number) for number in range(16)],
    # The other family is left out, so that no model is tuned on it to pass a test.
    "every scenario": [(scenario, 0) for scenario in SCENARIOS.values() if scenario.family == "first"],
}
QUICK = {"daily": {"effective_draws": 400}, "carlson": {"replicates": 1000}}
RISK = 0.005  # that a calibrated method, on a fresh seed, falls beyond any one bound


@cache
def tried(method, rivers):
    found = []
    for scenario, number in RIVERS[rivers]:
        simulated = simulate(scenario, SEED, number)
        result = estimate(method, simulated.season, QUICK[method], seed=number)
        limits = result.lower, result.estimate, result.upper
        found.append(Outcome(truth=simulated.truth, status="answered", limits=limits))
    return found


def holds_often_enough(found):
    return sum(map(held, found)) >= stats.binom.ppf(RISK, len(found), 0.95)


def is_even_odds(events):
    fewest, most = stats.binom.interval(1 - 2 * RISK, len(events), 0.5)
    return fewest <= sum(events) <= most


@pytest.mark.parametrize("rivers", RIVERS)
def test_daily_limits_hold_the_truth_as_often_as_the_binomial_requires(rivers):
    assert holds_often_enough(tried("daily", rivers))


def test_carlson_fails_the_same_bound_when_efficiency_wanders():
    assert not holds_often_enough(tried("carlson", "well marked"))


def test_daily_is_neither_biased_nor_wider_than_its_errors():
    found = [outcome for rivers in RIVERS for outcome in tried("daily", rivers)]
    lower, middle, upper = np.log([outcome.limits for outcome in found]).T
    error = middle - np.log([outcome.truth for outcome in found])
    assert is_even_odds(error > 0)
    # So few seasons cannot show that 95% limits hold too often, but they can for the middle half. The total
    # is close to log-normal, which gives its quartiles from its limits.
    quartile = (upper - lower) / 2 * stats.norm.ppf(0.75) / stats.norm.ppf(0.975)
    assert is_even_odds(np.abs(error) < quartile)


def test_daily_scores_better_than_carlson_when_efficiency_wanders():
    assert score_ratio(tried("daily", "well marked"), tried("carlson", "well marked")).value <= 0.75
