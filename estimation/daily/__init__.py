"""The daily model: passage and efficiency on every day, fitted together. `model.py` states it."""

import math

import numpy as np

from estimation.checks.coverage import whole_run
from estimation.checks.efficiency import groups_agree
from estimation.checks.recaptures import marks_hold
from estimation.checks.release_time import release_time
from estimation.checks.size import size_selectivity
from estimation.classes import FishClass
from estimation.daily import checks
from estimation.daily.covariates import choose
from estimation.daily.effort import site_effort
from estimation.daily.model import Model
from estimation.daily.posterior import sample
from estimation.daily.predictive import predictive_check
from estimation.daily.shown import effect_rows, noise_rows, shown
from estimation.daily.summary import Summary, summarise
from estimation.daily.travel import exposure
from estimation.efficiency import trial_row
from estimation.errors import EstimationError
from estimation.marks import tally
from estimation.method import Method
from estimation.options import Option, Options
from estimation.result import Progress, Result, Row, warning
from estimation.season import Season
from estimation.selection import fold, select, within_dates
from estimation.standard_options import CONFIDENCE, FILTERS, WITHOUT_TRIALS
from estimation.study import Study, prepare
from estimation.timing import run_timing
from estimation.wording import counted, listed, percent, spoken

__all__ = ["DAILY"]

# The textbook methods' reading of the season, as one stratum, gives the trials and the doubts about records.
_AS_ONE_STRATUM = {
    "strata": "season",
    "lag_days": 0,
    "min_recaptures": 0,
    "untested": "pool",
}
_MODELLED = (
    "long_gap",
    "part_time",
    "nothing_to_fill_from",
    "traps_differ_in_dates",
    "trial_interrupted",
    "trial_rescaled",
    "trials_outside_dates",
)
_IMPLAUSIBLE, _IMPOSSIBLE = 1e9, 1e14


def daily(season: Season, options: Options, seed: int, progress: Progress) -> Result:
    study = prepare(season, {**options, **_AS_ONE_STRATUM}, needs_recaptures=False)
    selection = select(season, options)
    fish = FishClass(selection, tally(selection, options).catch, options)
    effort = site_effort(selection, fish, ignore_missed=options["missed"] == "ignore")
    covariates, unused = choose(selection, effort, options["covariates"])
    trials = exposure(study.trials, selection, effort)
    if not trials.recaptured.any():
        message = (
            "No trial with recaptures had the trap fishing while its marks were expected, so efficiency is "
            "unknown. Check the dates of the releases and of the sets after them."
        )
        raise EstimationError("no_recaptures", message)
    model = Model(effort, trials, covariates, shrink=fold(options["covariates"]) == "auto")
    if (rough := effort.counted.sum() / model.pooled.sum() / effort.sampled.max()) > _IMPOSSIBLE:
        message = f"These counts give {rough:.1e} fish, which no river holds. Check for a typing slip."
        raise EstimationError("huge_count", message)

    confidence, rng = options["confidence"], np.random.default_rng(seed)
    asked = np.array([within_dates(day, options) for day in effort.days])
    posterior = sample(model, asked, options["effective_draws"], rng, progress)
    progress(0.95, "Checking the fit")
    summary = summarise(model, posterior, asked, confidence)
    passage = np.zeros(model.days)
    passage[asked] = [row["passage"] for row in summary.daily]
    shares = passage / (summary.estimate or 1)

    fits, predictive = predictive_check(model, posterior, rng)
    sizes, tables, charts = size_selectivity(season, options)
    settled, hours = (
        checks.converged(posterior, options["effective_draws"]),
        checks.hours_typical(model, selection),
    )
    verdicts = [
        release_time(study.every_trial, study.timezone),
        settled,
        fits,
        checks.enough_trials(model),
        checks.trials_cover_run(model, shares),
        checks.river_tested(model, unused, shares),
        groups_agree(study),
        sizes,
        whole_run(summary.daily),
        checks.filled_in(summary),
        hours,
        marks_hold(),
    ]
    warnings = _warnings(study, model, summary) + [
        warning(code, f"{check['evidence']} {check['advice']}")
        for code, check in (("not_converged", settled), ("part_time", hours))
        if check["status"] == "in_doubt"
    ]
    days = [day for day in effort.days if within_dates(day, options)]
    timing, timing_table = run_timing(days, passage[asked], posterior.passage[:, asked], confidence)
    details: Row = {
        "caught": math.fsum(row["catch"] for row in summary.daily),
        "filled": math.fsum(row["filled"] for row in summary.daily),
        "filled_share": summary.filled_share,
        "released": sum(trial.released for trial in trials.trials),
        "recaptured": sum(trial.recaptured for trial in trials.trials),
        "trials": [trial_row(trial, confidence) for trial in study.trials],
        "timing": timing,
        "ess": posterior.ess,
        "rhat": posterior.rhat,
        "converged": posterior.converged,
        "draws": len(posterior.totals),
        "covariates": effect_rows(model, posterior, confidence),
        "noise": noise_rows(posterior, confidence),
        "travel": trials.travel.tolist(),
        "predictive": predictive,
    }
    tables = [timing_table, *tables] if timing else tables
    details["display"] = shown(model, summary, details, verdicts, tables, charts)
    progress(1.0, "Done")
    return Result(
        method="daily",
        options={**options, "trap": selection.name, "species": selection.species},
        seed=seed,
        confidence=confidence,
        estimate=summary.estimate,
        se=summary.se,
        lower=summary.lower,
        upper=summary.upper,
        daily=summary.daily,
        checks=verdicts,
        warnings=warnings,
        details=details,
    )


def _warnings(study: Study, model: Model, summary: Summary) -> list[Row]:
    found = [doubt for doubt in study.warnings if doubt["code"] not in _MODELLED]
    used = {id(trial) for trial in model.trials.trials}
    if unseen := [t for t in study.trials if t.released and not t.left_out and id(t) not in used]:
        names = listed((trial.name or spoken(trial.day) for trial in unseen), 4)
        message = (
            f"These trials were not used, as their marks passed while the trap was not fishing: {names}."
        )
        found.append(warning("trial_interrupted", message))
    back = sum(trial.recaptured for trial in model.trials.trials)
    if dropped := round(back - model.trials.recaptured.sum()):
        message = (
            f"{dropped:,} of the {back:,} recaptures were in sets that were not counted in full, or were "
            "stopped and of no length, so efficiency rests on the others. If those counts are complete, "
            "correct the sets or use the counts as recorded (missed=ignore)."
        )
        found.append(warning("recaptures_unused", message))
    if model.trials.in_stopped:
        message = (
            f"{model.trials.in_stopped:,} of the {back:,} recaptures were in stopped sets. Going by the "
            f"recaptures, such sets are taken to have fished about {model.trials.stopped_share:.0%} of their "
            "time, and the limits allow for doubt in that. If the time of a stop is known, end the set there."
        )
        found.append(warning("recaptures_in_stopped_sets", message))
    if not model.trials.dated and (model.trials.doubt > 0.05).any():
        message = (
            "Fishing was interrupted after some releases, and no recapture has a date. Their marks were taken "
            "to pass 70% on the first day, 20% on the second and 10% on the third. Enter recaptures by set."
        )
        found.append(warning("travel_assumed", message))
    for one in model.covariates:
        if gaps := [day for day, read in zip(model.effort.days, one.recorded, strict=True) if not read]:
            message = (
                f"There is no {one.label} for {counted(len(gaps), 'day')}: {spoken(listed(gaps))}. It was "
                "filled in along a straight line, and the limits allow for the usual error of that."
            )
            found.append(warning("covariate_filled", message))
    if filled := math.fsum(row["filled"] for row in summary.daily):
        message = (
            f"{percent(summary.filled_share)} of the estimate rests on catch that was not counted: "
            f"{counted(filled, 'fish', 'fish')} filled in, or expanded from part of the gear or catch."
        )
        found.append(warning("filled_in", message))
    if not any(row["catch"] for row in summary.daily):
        message = (
            "No unmarked fish were counted, so the figures say only how many could have passed unseen. "
            "Check the filters."
        )
        found.append(warning("no_catch", message))
    if summary.estimate > _IMPLAUSIBLE:
        message = "The estimate is over a billion fish. Check the counts and recaptures for a typing slip."
        found.append(warning("huge_estimate", message))
    elif summary.upper > 10 * summary.estimate > 0:
        message = (
            "The upper limit is over ten times the estimate: these data say little of how many fish passed."
        )
        found.insert(0, warning("wide_limits", message))
    return found


_OPTIONS = (
    Option(
        name="covariates",
        label="Covariates",
        help="Readings that efficiency may follow, with commas between; cone_rpm is cone speed. With auto, "
        "flow, water clarity and cone speed are used as far as the trials bear them out.",
        kind="text",
        section="method",
        default="auto",
        suggestions=(("auto", "Flow, clarity and cone speed, where recorded"), ("none", "None")),
    ),
    Option(
        name="missed",
        label="Time not fished",
        help="Estimate passage for all of the time, or only for the hours fished.",
        kind="choice",
        section="method",
        default="interpolate",
        choices=(("interpolate", "Fill in from the model"), ("ignore", "Use the counts as recorded")),
    ),
    *FILTERS,
    WITHOUT_TRIALS,
    CONFIDENCE,
    Option(
        name="effective_draws",
        label="Effective draws",
        help="The sampler runs until the total has this many. More give steadier limits and take longer.",
        kind="integer",
        section="interval",
        default=1000,
        minimum=100,
        maximum=20_000,
    ),
)

DAILY = Method(
    name="daily",
    title="Daily model",
    summary="Passage and efficiency fitted together, day by day, with limits that allow for efficiency "
    "changing between trials and for time not fished.",
    inputs=("season",),
    options=_OPTIONS,
    assumptions=tuple(assumption.statement for assumption in checks.ASSUMPTIONS),
    citation="Smoltweb's own model. It takes the smooth run with noise about it from Bonner and Schwarz 2011, "
    "Biometrics 67(4).",
    family="model",
    function=daily,
)
