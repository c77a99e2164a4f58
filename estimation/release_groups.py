"""An estimate from each release group, beside the pooled and the smolt-adult one (Eskelin 2004, figure 6)."""

import math
from dataclasses import replace
from itertools import combinations

from scipy.special import ndtr

from estimation.carlson import CARLSON
from estimation.checks.verdict import Assumption
from estimation.display import chart, column, display, panel, rounded, series, table
from estimation.errors import EstimationError
from estimation.expansion import ASSUMPTIONS, OPTIONS
from estimation.marks import tally
from estimation.method import Method
from estimation.options import Option, Options, parse_options
from estimation.ratio import RATIO
from estimation.rawson import RAWSON
from estimation.result import Progress, Result, Row, warning
from estimation.season import Season
from estimation.selection import distinct, fold, select
from estimation.smolt_adult import SMOLT_ADULT, TAGGING
from estimation.standard_options import DESIGN
from estimation.tables.kind import Table
from estimation.wording import counted, listed, percent
from estimation.workload import refuse_many_estimates

_ESTIMATORS = {method.name: method for method in (CARLSON, RATIO, RAWSON)}
_LEVEL = 0.05
_MOST_GROUPS = 30
_PART_OF_THE_RUN = ("life_stage", "run", "origin", "min_length", "max_length", "from", "to")

_AGREE = Assumption("estimates_agree", "Every release group gives the same passage.")
_ADULTS_AGREE = Assumption("adults_agree", "The pooled estimate agrees with the smolt-adult estimate.")


def release_groups(season: Season | Table, options: Options, seed: int, progress: Progress) -> Result:
    assert isinstance(season, Season)
    method = _ESTIMATORS[options["estimator"]]
    if options["design"] == "two_trap" and method is not CARLSON:
        raise EstimationError(
            "bad_option", "With two traps the estimator must be carlson.", option="estimator"
        )
    groups, warnings = _groups(season, options)
    refuse_many_estimates(season, len(groups) + 1, options["interval"], options["replicates"])

    def run(one: Method, step: int, **changes: object) -> Result:
        def report(share: float, words: str) -> None:
            progress((step + share) / (len(groups) + 2), words)

        return one.function(season, parse_options(one.options, {**options, **changes}), seed, report)

    pooled = run(method, 0)
    rows = []
    for step, group in enumerate(groups, 1):
        try:
            result = run(method, step, group=group)
        except EstimationError as refusal:
            rows.append(_row(group, "group", None, refusal.message))
            warnings.append(warning("group_not_estimated", f"{group} has no estimate. {refusal.message}"))
        else:
            rows.append(_row(group, "group", result))
            warnings += [
                warning(found["code"], f"{group}: {found['message']}")
                for found in result.warnings
                if found["code"] not in {known["code"] for known in pooled.warnings}
            ]
    rows.append(_row("All releases pooled", "pooled", pooled))
    no_adults = "This season has no adult samples."
    if season.adults and any(options[name] for name in _PART_OF_THE_RUN):
        no_adults = "Adults measure the whole run, and the filters ask for part of it."
    elif season.adults:
        try:
            adults = run(SMOLT_ADULT, len(groups) + 1, species=pooled.options["species"])
        except EstimationError as refusal:
            no_adults = refusal.message
            rows.append(_row("Smolt-adult", "smolt_adult", None, no_adults))
        else:
            rows.append(_row("Smolt-adult", "smolt_adult", adults))
            warnings += [warning(w["code"], f"Smolt-adult: {w['message']}") for w in adults.warnings]

    between, with_adults = _comparisons(rows)
    checks = [_groups_agree(between), _adults_agree(rows, with_adults, no_adults)]
    progress(1.0, "Done")
    return replace(
        pooled,
        method="release-groups",
        options={name: pooled.options.get(name, value) for name, value in options.items()},
        strata=[],
        daily=[],
        checks=[*checks, *pooled.checks],
        warnings=[*warnings, *pooled.warnings],
        details={
            "estimates": rows,
            "comparisons": [*between, *with_adults],
            "display": _shown(rows, between, with_adults),
        },
    )


def _groups(season: Season, options: Options) -> tuple[list[str], list[Row]]:
    releases = tally(select(season, options), options).releases
    groups = distinct(release.group for release in releases)
    if not groups:
        message = (
            "No efficiency trial of this species and site has a release group. Give each release a group, such "
            "as “day” or “night”."
        )
        raise EstimationError("no_groups", message)
    if len(groups) > _MOST_GROUPS:
        message = (
            f"There are {len(groups)} release groups, and at most {_MOST_GROUPS} can be compared. Give releases "
            "made in the same way the same group."
        )
        raise EstimationError("too_many_groups", message)
    if ungrouped := sum(not fold(release.group) and not release.left_out for release in releases):
        message = f"Only the pooled estimate uses the {counted(ungrouped, 'release')} with no group."
        return groups, [warning("releases_without_group", message)]
    return groups, []


def _row(name: str, kind: str, result: Result | None, reason: str = "") -> Row:
    details = result.details if result else {}
    return {
        "name": name,
        "kind": kind,
        "released": details.get("released", details.get("tagged")),
        "recaptured": details.get("recaptured"),
        **{key: getattr(result, key, None) for key in ("estimate", "se", "lower", "upper")},
        "reason": reason,
    }


def _comparisons(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Between groups, and against the adults. The pooled estimate shares its marks with every group."""
    known = [row for row in rows if row["estimate"] and row["se"]]
    groups = [row for row in known if row["kind"] == "group"]
    adults = [row for row in known if row["kind"] == "smolt_adult"]
    return (
        _tested(list(combinations(groups, 2))),
        _tested([(row, adult) for adult in adults for row in known if row is not adult]),
    )


def _tested(pairs: list[tuple[Row, Row]]) -> list[Row]:
    """A z test of each log ratio, with Holm's allowance for the number of tests."""
    tests = []
    for first, second in pairs:
        ratio = first["estimate"] / second["estimate"]
        z = math.log(ratio) / math.hypot(*(row["se"] / row["estimate"] for row in (first, second)))
        tests.append({"first": first["name"], "second": second["name"], "ratio": ratio, "z": z})
    p = 0.0
    for rank, test in enumerate(sorted(tests, key=lambda test: -abs(test["z"]))):
        p = min(1.0, max(p, 2 * float(ndtr(-abs(test["z"]))) * (len(tests) - rank)))
        test.update(p_value=p, disagree=p < _LEVEL)
    return tests


def _statement(between: list[Row]) -> str:
    if not between:
        return "Fewer than two groups could be estimated, so none can be compared."
    above: dict[str, list[str]] = {}
    for test in (test for test in between if test["disagree"]):
        high, low = (test["first"], test["second"])[:: 1 if test["ratio"] > 1 else -1]
        above.setdefault(high, []).append(f"“{low}”")
    if not above:
        return "The groups' estimates differ no more than chance could explain."
    parts = (f"“{high}” gives more fish than {listed(lows)}" for high, lows in above.items())
    return f"The groups disagree by more than chance explains: {'; '.join(parts)}."


def _groups_agree(between: list[Row]) -> Row:
    if not between:
        return _AGREE.not_checkable(
            _statement(between), "Release paired groups, such as by day and by night."
        )
    advice = (
        "The pooled limits do not cover this difference. Prefer the group released most as the fish really "
        "travel, and report the range. Groups released on different dates may differ for that reason alone."
    )
    return _AGREE.judged(not any(test["disagree"] for test in between), _statement(between), advice)


def _adults_agree(rows: list[Row], with_adults: list[Row], no_adults: str) -> Row:
    if not with_adults or with_adults[-1]["first"] != rows[-2]["name"]:
        return _ADULTS_AGREE.not_checkable(no_adults, "Tag smolts, and examine the adults when they return.")
    test = with_adults[-1]
    evidence = (
        f"The pooled estimate is {percent(abs(test['ratio'] - 1))} {'above' if test['ratio'] > 1 else 'below'} "
        f"the smolt-adult one, {'more than chance explains' if test['disagree'] else 'which chance could explain'}."
    )
    advice = "Marked fish may be caught unlike the rest, or the trap missed part of the run. Report both."
    return _ADULTS_AGREE.judged(not test["disagree"], evidence, advice)


def _shown(rows: list[Row], between: list[Row], with_adults: list[Row]) -> Row:
    summary, facts = _statement(between), []
    if with_adults:
        apart = [f"“{test['first']}”" for test in with_adults if test["disagree"]]
        summary += f" The smolt-adult estimate disagrees with {listed(apart) or 'none of them'}."
    groups = sorted(
        (r for r in rows if r["kind"] == "group" and r["estimate"] is not None), key=lambda r: r["estimate"]
    )
    named = [("Lowest group", groups[0]), ("Highest group", groups[-1])] if len(groups) > 1 else []
    for label, row in [
        *named,
        *(("Smolt-adult", r) for r in rows if r["kind"] == "smolt_adult" and r["estimate"]),
    ]:
        name = f": {row['name']}" if row["kind"] == "group" else ""
        facts.append((label + name, f"{rounded(row['estimate'], row['lower'], row['upper'])} fish"))
    columns = [
        column("name", "Estimate from", "text"),
        column("released", "Marked"),
        column("recaptured", "Recaptured"),
        column("estimate", "Passage (fish)", "fish", limits=("lower", "upper")),
    ]
    sources = {"group": "Release group", "pooled": "Pooled", "smolt_adult": "Smolt-adult"}
    note = " ".join(f"{row['name']}: {row['reason']}" for row in rows if row["reason"])
    tables = [
        table(
            "estimates", "Estimates", columns, [{**r, "source": sources[r["kind"]]} for r in rows], note=note
        )
    ]
    if tests := [*between, *with_adults]:
        columns = [
            column("pair", "Estimates compared", "text"),
            column("ratio", "Ratio", "number"),
            column("p_value", "p", "p"),
            column("verdict", "Verdict", "text"),
        ]
        pairs = [
            {
                **t,
                "pair": f"{t['first']} / {t['second']}",
                "verdict": "Disagree" if t["disagree"] else "Compatible",
            }
            for t in tests
        ]
        note = "p allows for the number of comparisons, by Holm's method."
        tables.append(table("comparisons", "Which estimates disagree", columns, pairs, note=note))
    forest = chart(
        "Passage by release group",
        "The same catch, expanded by each group's trials alone. They agree if the way of release does not matter.",
        panel(
            "Passage (fish)",
            series("Estimate", "points", "estimate", limits=("lower", "upper"), by="source"),
            from_zero=False,
        ),
        table="estimates",
        x="name",
        horizontal=True,
    )
    return display(
        title="Estimated passage, all releases pooled",
        summary=summary,
        facts=facts,
        tables=tables,
        charts=[forest],
    )


RELEASE_GROUPS = Method(
    name="release-groups",
    title="Estimates by release group",
    summary="An estimate from each release group, such as day and night, beside the pooled and the smolt-adult "
    "estimate.",
    inputs=("season",),
    options=(
        Option(
            name="estimator",
            label="Estimator",
            help="The formula used for every group and for the pooled estimate.",
            kind="choice",
            section="method",
            default="carlson",
            choices=tuple((name, method.title) for name, method in _ESTIMATORS.items()),
        ),
        DESIGN,
        *TAGGING,
        *(option for option in OPTIONS if option.name != "group"),
    ),
    assumptions=(_AGREE.statement, _ADULTS_AGREE.statement, *ASSUMPTIONS),
    citation="Eskelin 2004, M.S. thesis, University of Alaska Fairbanks.",
    family="efficiency",
    function=release_groups,
)
