import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import METHODS, EstimationError, Histories, estimate, read_table
from estimation.jolly_seber.captures import from_table
from estimation.jolly_seber.formulas import MODELS
from tests.estimation.seasons import column, run, status, warned
from tests.estimation.site_seasons import chena, histories

pytestmark = pytest.mark.filterwarnings("error")


def fit(data, **options):
    return run(data, "jolly-seber", **options)


@pytest.mark.parametrize(
    ("model", "site", "published"),
    [
        ("deaths_only", 1, (133_468, 12_936, 108_113, 158_823)),
        ("deaths_only", 2, (199_302, 31_047, 138_450, 260_154)),
        ("full", 2, (135_051, 33_735, 68_930, 201_172)),
    ],
)
def test_chena_matches_lamberts_table_3(model, site, published):
    result = fit(chena("1997-histories-as-run"), model=model, site=site)
    assert (result.estimate, result.se) == pytest.approx(published[:2], abs=1)
    assert (result.lower, result.upper) == pytest.approx(
        published[2:], abs=3
    )  # he rounds, and takes z as 1.96


@pytest.mark.parametrize(
    ("model", "site", "expected"),
    [("deaths_only", 1, 134_721), ("deaths_only", 2, 204_137), ("full", 2, 140_865)],
)
def test_chena_without_the_mock_fish(model, site, expected):
    assert fit(chena("1997-histories"), model=model, site=site).estimate == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(("model", "survival", "se"), [("full", 1.25, 0.26), ("deaths_only", 1.49, 0.27)])
def test_chenas_survival_above_one_is_explained(model, survival, se):
    result = fit(chena("1997-histories-as-run"), model=model)
    upper = result.details["sites"][0]
    assert (upper["survival"], upper["survival_se"]) == pytest.approx((survival, se), abs=0.005)
    assert "survival_above_one" in warned(result)
    assert ("more_fish_downstream" in warned(result)) == (model == "deaths_only")
    assert status(result, "survival_possible") == "in_doubt"


def test_chenas_fit_table_matches_lamberts_table_4():
    result = fit(chena("1997-histories-as-run"), model="deaths_only")
    table = next(t for t in result.details["goodness_of_fit"]["tables"] if t["component"] == 2)
    assert column(table["groups"], "caught") == [52, 2440]
    assert column(table["groups"], "expected") == pytest.approx([42.65, 2449.35], abs=0.005)
    assert (table["statistic"], table["df"], table["p_value"]) == pytest.approx((3.6369, 1, 0.0565), abs=1e-4)
    # With three sites the test between models is that table, one-sided. Like Lambert's, it rejects.
    assert result.details["model_test"]["z"] == pytest.approx((3.6369 * 5842 / 5843) ** 0.5, abs=1e-4)
    assert status(result, "model_choice") == "in_doubt"


def test_a_table_lists_every_assumption_and_cannot_check_day_against_night():
    result = fit(chena("1997-histories"))
    assert tuple(column(result.checks, "assumption")) == METHODS["jolly-seber"].assumptions
    assert status(result, "day_night_recapture") == "not_checkable"
    assert result.options["site"] == 2


def test_four_sites_match_a_calculation_by_hand():
    data = histories("1000:60:5 0100:52:1 0010:40 0001:70 1100:9 1010:6 1001:4 0110:10 0101:4 0011:14 1110:5")
    first, second, third, last = fit(data).details["sites"]
    keys = ("caught", "marked", "released", "recaptured", "missed_marked")
    assert [second[key] for key in keys] == [81, 14, 80, 19, 10]
    assert [third[key] for key in keys] == [75, 21, 75, 14, 8]
    M2, M3 = 14 + 81 * 10 / 20, 21 + 76 * 8 / 15
    N2, N3, survival = 82 * M2 / 15, 76 * M3 / 22, M3 / (M2 - 14 + 80)
    assert (second["abundance"], third["abundance"]) == pytest.approx((N2, N3))
    assert (first["survival"], second["survival"]) == pytest.approx((M2 / 84, survival))
    assert second["recruitment"] == pytest.approx(N3 - survival * (N2 - 1))
    assert second["capture"] == pytest.approx(81 / N2)
    assert first["abundance"] is third["survival"] is last["abundance"] is None


def river(rng, size, joining, capture, survival=0.8, sites=4):
    """Fish followed one by one: their histories, and how many passed each site."""
    start = np.repeat([0, 2], [size, joining])[:, None]
    present = (np.arange(sites) >= start) & (
        np.arange(sites) < start + rng.geometric(1 - survival, start.shape)
    )
    codes = (present & (rng.random(present.shape) < capture)) @ (2 ** np.arange(sites)[::-1])
    seen = Counter(codes[codes > 0].tolist())
    return Histories(tuple(f"{code:0{sites}b}" for code in seen), tuple(seen.values())), present.sum(axis=0)


@pytest.mark.parametrize(("model", "joining"), [("full", 1500), ("deaths_only", 0)])
def test_estimates_and_their_errors_recover_a_known_truth(model, joining):
    rng, seasons = np.random.default_rng(1), 400
    fits = [MODELS[model](from_table(river(rng, 5000, joining, 0.2)[0]).counts()) for _ in range(seasons)]
    truths = {"abundance": 4000, "capture": 0.2, "survival": 0.8, "recruitment": joining}
    for name in fits[0]:
        values, variances = np.array([(f[name].value[1], f[name].variance[1]) for f in fits]).T
        assert values.mean() == pytest.approx(truths[name], abs=4 * values.std() / seasons**0.5), name
        # A standard deviation from 400 seasons is itself good to 3.5%.
        assert variances.mean() ** 0.5 == pytest.approx(values.std(), rel=0.14), name


def test_bootstrap_limits_hold_the_truth_and_the_tests_keep_their_level():
    rng, held, joined, misfit = np.random.default_rng(2), 0, 0, 0
    for _ in range(200):
        table, passed = river(rng, 6000, 0, 0.15)
        result = fit(table, interval="bootstrap", replicates=400)
        held += result.lower <= passed[1] <= result.upper
        joined += result.details["model_test"]["p_value"] < 0.05
        misfit += status(result, "model_fits") == "in_doubt"
    assert 181 <= held <= 199  # three binomial errors about 190
    assert 1 <= joined <= 19
    assert 1 <= misfit <= 19


def test_fish_that_join_put_deaths_only_in_doubt():
    table = river(np.random.default_rng(3), 5000, 5000, 0.2)[0]
    result = fit(table, model="deaths_only")
    assert status(result, "model_choice") == status(result, "model_fits") == "in_doubt"


def test_the_interval_changes_only_the_limits():
    normal, bootstrap = (fit(chena("1997-histories"), interval=kind) for kind in ("normal", "bootstrap"))
    assert (normal.estimate, normal.se) == (bootstrap.estimate, bootstrap.se)
    assert bootstrap.upper - bootstrap.estimate > bootstrap.estimate - bootstrap.lower


def test_dropped_leading_zeros_are_restored_with_a_warning():
    whole = chena("1997-histories")
    result = fit(Histories(tuple(h.lstrip("0") for h in whole.histories), whole.released, whole.lost))
    assert result.estimate == fit(whole).estimate
    assert "leading_zeros_restored" in warned(result)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (["11", "3", "0"], "bad_history"),
        (["1.1E+11", "3", "0"], "bad_history"),
        (["000", "3", "0"], "bad_history"),
        (["110", "", "0"], "blank_count"),
        (["110", "3", "-1"], "negative_count"),
    ],
)
def test_a_bad_row_is_named(row, code):
    with pytest.raises(EstimationError) as refusal:
        read_table(["history", "released", "lost"], [["011", "5", "0"], row])
    assert (refusal.value.code, refusal.value.row) == (code, 3)


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        ("10:5 11:2 01:7", {}, "too_few_sites"),
        ("100:0 011:0", {}, "no_catch"),
        ("100:50 010:50 001:50", {}, "no_recaptures"),
        ("100:50 011:5 101:5", {}, "no_recaptures"),
        ("110:5 011:5", {"site": 1}, "site_not_estimable"),
        ("110:5 011:5", {"site": 3, "model": "deaths_only"}, "site_not_estimable"),
        ("1111111111:5", {"interval": "bootstrap", "replicates": 10**6}, "too_many_replicates"),
    ],
)
def test_what_cannot_be_estimated_is_refused_before_any_work(text, options, code):
    with pytest.raises(EstimationError) as refusal:
        estimate("jolly-seber", histories(text), options, progress=lambda *_: pytest.fail("work began"))
    assert refusal.value.code == code


COUNT = st.sampled_from([0, 0, 1, 2, 30, 1000, 10**12])


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(1, 15).map("{:04b}".format), COUNT, COUNT), min_size=3, max_size=15),
    st.sampled_from(list(MODELS)),
    st.sampled_from(["normal", "bootstrap"]),
)
def test_any_table_gives_ordered_finite_figures_whatever_its_row_order(rows, model, interval):
    try:
        result = fit(Histories(*zip(*rows, strict=True)), model=model, interval=interval)
    except EstimationError as refusal:
        assert refusal.code in ("no_catch", "no_recaptures")  # noqa: PT017
        return
    json.dumps(result.details, allow_nan=False)
    assert result == fit(Histories(*zip(*rows[::-1], strict=True)), model=model, interval=interval)
    for site in result.details["sites"]:
        for name in ("abundance", "capture", "survival", "recruitment"):
            if site[name] is not None:
                least = site["caught"] if name == "abundance" else 0
                assert least <= site[f"{name}_lower"] <= site[name] <= site[f"{name}_upper"]
