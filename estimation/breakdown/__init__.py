"""Passage split by species, life stage, run, origin or size.

Within a species, every part has the strata and trials of the whole. Each formula is proportional to catch, so
the parts add to the whole. Species have trials of their own, and their total is the sum.
"""

import math
from dataclasses import replace

from estimation.breakdown.parts import (
    NOT_RECORDED,
    classes,
    species_caught,
    standard_limits,
    without_named_trials,
)
from estimation.breakdown.shown import SPLITS, shown
from estimation.carlson import CARLSON
from estimation.checks.verdict import Assumption
from estimation.errors import EstimationError
from estimation.expansion import ASSUMPTIONS, OPTIONS
from estimation.method import Method
from estimation.options import Option, Options, parse_options
from estimation.ratio import RATIO
from estimation.rawson import RAWSON
from estimation.result import Progress, Result, Row, warning
from estimation.season import Season
from estimation.standard_options import DESIGN
from estimation.tables.kind import Table
from estimation.wording import counted, listed
from estimation.workload import refuse_many_estimates

_ESTIMATORS = {method.name: method for method in (CARLSON, RATIO, RAWSON)}
_ALIKE = Assumption("parts_caught_alike", "Each part is caught as readily as the marked fish that expand it.")
_OF_SHARING = ("shared_out", "shared_by_other_marks")
_WORST_FIRST = ("in_doubt", "not_checkable", "met")
_REASONS = {"no_trials": "No usable efficiency trial", "no_recaptures": "No marked fish was recaptured"}


def breakdown(season: Season | Table, options: Options, seed: int, progress: Progress) -> Result:
    assert isinstance(season, Season)
    if options["design"] == "two_trap" and options["estimator"] != CARLSON.name:
        message = "With two traps the estimator must be carlson."
        raise EstimationError("bad_option", message, option="estimator")
    split = _by_species if options["by"] == "species" else _by_class
    whole, parts = split(season, options, seed, progress)
    total = _row("Total", whole)
    for row in (*parts, total):
        row["share"] = (
            row["estimate"] / whole.estimate if whole.estimate and row["estimate"] is not None else None
        )
    progress(1.0, "Done")
    return replace(
        whole,
        method="breakdown",
        options={name: whole.options.get(name, value) for name, value in options.items()},
        strata=[],
        daily=[],
        details={"caught": total["caught"], "parts": parts, "display": shown(options["by"], parts, total)},
    )


def _estimate(
    season: Season, options: Options, seed: int, progress: Progress, step: int, steps: int
) -> Result:
    method = _ESTIMATORS[options["estimator"]]

    def report(share: float, words: str) -> None:
        progress((step + share) / steps, words)

    return method.function(season, parse_options(method.options, options), seed, report)


def _row(name: str, result: Result | None, **known: object) -> Row:
    figures = {key: getattr(result, key, None) for key in ("estimate", "se", "lower", "upper")}
    return {"name": name, "caught": result and result.details["caught"], **figures, "reason": "", **known}


def _by_class(season: Season, options: Options, seed: int, progress: Progress) -> tuple[Result, list[Row]]:
    season, filters = classes(season, options)
    steps = len(filters) + 1
    refuse_many_estimates(season, steps, options["interval"], options["replicates"])
    whole = _estimate(season, options, seed, progress, 0, steps)
    parts, warnings = [], {found["code"]: found for found in whole.warnings}
    said = []
    for step, (name, chosen) in enumerate(filters.items(), 1):
        result = _estimate(season, {**options, **chosen}, seed, progress, step, steps)
        parts.append(_row(name, result))
        for found in result.warnings:
            if found["code"] in _OF_SHARING and found["code"] not in warnings:
                warnings[found["code"]] = found
                said.append(found)
    # Marked fish cannot give unmarked ones an origin, so sharing out may leave some over.
    rest = (whole.estimate or 0) - math.fsum(part["estimate"] for part in parts)
    if rest > 1e-9 * (whole.estimate or 0):
        caught = max(0.0, whole.details["caught"] - math.fsum(part["caught"] for part in parts))
        parts.append(_row(NOT_RECORDED, None, estimate=rest, caught=caught))
    alike = _ALIKE.not_checkable(
        "One set of trials expands every part. A part that avoids the trap better than the marked fish did, "
        "as large smolts may, is underestimated.",
        "Give each kind of fish trials of its own in a release group, and estimate it with that group.",
    )
    return replace(whole, checks=[alike, *whole.checks], warnings=[*whole.warnings, *said]), parts


def _by_species(season: Season, options: Options, seed: int, progress: Progress) -> tuple[Result, list[Row]]:
    unwanted = options.get("without_trials")
    season, options = without_named_trials(season, options), {**options, "without_trials": None}
    caught = species_caught(season, options)
    refuse_many_estimates(season, len(caught), options["interval"], options["replicates"])
    results: dict[str, Result] = {}
    refusals: dict[str, EstimationError] = {}
    for step, species in enumerate(caught):
        try:
            results[species] = _estimate(
                season, {**options, "species": species}, seed, progress, step, len(caught)
            )
        except EstimationError as refusal:
            refusals[species] = refusal
    if not results:
        nothing = EstimationError("no_catch", "No unmarked fish was caught, so there is nothing to split.")
        raise next(iter(refusals.values()), nothing)
    parts = [_row(species, result) for species, result in results.items()]
    whole = _summed(results, parts)
    whole = replace(whole, options={**whole.options, "without_trials": unwanted})
    if refusals:
        fish = counted(sum(caught[species] for species in refusals), "fish", "fish")
        message = f"No passage could be estimated for {listed(refusals)} ({fish} caught). The total leaves that out."
        whole = replace(whole, warnings=[warning("species_not_estimated", message), *whole.warnings])
    return whole, parts + [
        _row(species, None, caught=caught[species], reason=_REASONS.get(refusal.code, refusal.message))
        for species, refusal in refusals.items()
    ]


def _summed(results: dict[str, Result], parts: list[Row]) -> Result:
    """Species have separate trials, so their errors add in squares: on each side apart, which keeps the skew."""
    first, several = next(iter(results.values())), len(results) > 1
    total = math.fsum(part["estimate"] for part in parts)
    below, above = (math.hypot(*(p[side] - p["estimate"] for p in parts)) for side in ("lower", "upper"))

    def named(field: str, words: str) -> list[Row]:
        return [
            {**row, words: f"{species}: {row[words]}"} if several else row
            for species, result in results.items()
            for row in getattr(result, field)
        ]

    checks = [_ALIKE.judged(True, "Each species is expanded only by its own trials.", "")]
    for code in (check["code"] for check in first.checks):
        each = [check for check in named("checks", "evidence") if check["code"] == code]
        worst = min(each, key=lambda check: _WORST_FIRST.index(check["status"]))
        checks.append({**worst, "evidence": " ".join(check["evidence"] for check in each)})
    return replace(
        first,
        options={**first.options, "species": None} if several else first.options,
        estimate=total,
        se=math.hypot(*(part["se"] for part in parts)),
        lower=total - below,
        upper=total + above,
        checks=checks,
        warnings=named("warnings", "message"),
        details={"caught": math.fsum(part["caught"] for part in parts)},
    )


BREAKDOWN = Method(
    name="breakdown",
    title="Estimates by kind of fish",
    summary="Passage by species, life stage, run, origin or size class, in parts that add to the whole.",
    inputs=("season",),
    options=(
        Option(
            name="by",
            label="Split by",
            help="Species takes every species that was caught, whichever is chosen. The others split one species.",
            kind="choice",
            section="method",
            default="species",
            choices=tuple(SPLITS.items()),
        ),
        Option(
            name="size_limits",
            label="Size class limits",
            help="For size classes: fork lengths in mm, such as 45, 60, 80. A fish on a limit is in the class above.",
            kind="text",
            section="method",
            _standardise=standard_limits,
        ),
        Option(
            name="unassigned",
            label="Fish of no recorded class",
            help="Sharing out follows the sample of their set, or else of the nearest days.",
            kind="choice",
            section="method",
            default="share",
            choices=(("share", "Share out"), ("apart", "Keep apart")),
        ),
        Option(
            name="estimator",
            label="Estimator",
            help="The formula used for every part and for the whole.",
            kind="choice",
            section="method",
            default="carlson",
            choices=tuple((name, method.title) for name, method in _ESTIMATORS.items()),
        ),
        DESIGN,
        *OPTIONS,
    ),
    assumptions=(_ALIKE.statement, *ASSUMPTIONS),
    citation="That of the chosen estimator; by default Carlson, Coggins and Swanton 1998, Alaska Fishery "
    "Research Bulletin 5(2).",
    family="efficiency",
    function=breakdown,
)
