"""From a season or a table to the strata that an efficiency estimator expands."""

import math
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from estimation.boundaries import cut
from estimation.catch import effort_warnings, site_pieces, uncounted_end_warnings
from estimation.classes import FishClass
from estimation.efficiency import Trial, season_trials, trial_warnings
from estimation.errors import EstimationError
from estimation.filling import Piece, filling_scatter
from estimation.marks import Tally, tally
from estimation.options import Options
from estimation.outages import allow_for_outages
from estimation.result import Row, warning
from estimation.season import Season
from estimation.selection import Selection, distinct, fold, select, within_dates
from estimation.strata import Stratum, join, pool
from estimation.tables.cells import LARGEST_COUNT
from estimation.tables.kind import Table
from estimation.tables.strata import Strata
from estimation.wording import counted, listed, spoken
from estimation.workload import refuse_many_strata


@dataclass(frozen=True, kw_only=True)
class Study:
    """The counts behind an estimate."""

    options: dict[str, object]  # as used
    unpooled: list[Stratum]
    strata: list[Stratum]
    trials: list[Trial]  # left-out ones included
    warnings: list[Row]
    late_recaptures: int = 0  # caught after their stratum ended
    whole_season: list[Stratum] = field(default_factory=list)  # unpooled, whatever the dates asked for
    every_trial: list[Trial] = field(default_factory=list)  # whatever the group and dates asked for
    timezone: str = "UTC"

    @property
    def used(self) -> list[Stratum]:
        return [stratum for stratum in self.strata if not stratum.omitted]

    def pooled_to(self, min_recaptures: int, *, needs_recaptures: bool) -> list[Stratum]:
        """The strata that would be in use, had only `min_recaptures` been different."""
        strata = pool(
            self.whole_season,
            min_recaptures=min_recaptures,
            omit_untested=self.options["untested"] == "omit",
            needs_recaptures=needs_recaptures,
        )
        return [stratum for stratum in _in_dates(strata, self.options) if not stratum.omitted]


def prepare(data: Season | Table, options: Options, *, needs_recaptures: bool) -> Study:
    study = (
        _from_season(data, options) if isinstance(data, Season) else _from_table(cast(Strata, data), options)
    )
    if not any(stratum.recaptured for stratum in study.unpooled):
        released = sum(trial.released for stratum in study.unpooled for trial in stratum.trials)
        message = (
            f"None of the {released:,} marked fish was recaptured, so trap efficiency is unknown. "
            "Check that recaptures are entered and assigned to their releases, or release more fish."
        )
        raise EstimationError("no_recaptures", message)
    strata = pool(
        study.unpooled,
        min_recaptures=options["min_recaptures"],
        omit_untested=options["untested"] == "omit",
        needs_recaptures=needs_recaptures,
    )
    study = replace(study, strata=strata, whole_season=study.unpooled)
    if isinstance(data, Season):
        study = _keep_dates(study, options)
    return replace(study, warnings=study.warnings + _untested_warnings(study))


def _from_season(season: Season, options: Options) -> Study:
    selection = select(season, options)
    fish = tally(selection, options)
    fish_class = FishClass(selection, fish.catch, options)
    pieces = site_pieces(selection, fish_class, options)
    trials = season_trials(selection, fish)
    doubts = trial_warnings(trials, selection)
    ungrouped = tally(selection, {**options, "group": None}) if options["group"] else None
    every_trial = _sound_trials(selection, ungrouped) if ungrouped else trials
    if options.get("design") == "two_trap" and options["missed"] == "interpolate":
        trials, allowed = allow_for_outages(trials, selection, fish)
        doubts = [doubt for doubt in doubts if doubt["code"] != "trial_interrupted"] + allowed
        every_trial = allow_for_outages(every_trial, selection, ungrouped)[0] if ungrouped else trials
    usable = [(t, t.release) for t in trials if t.release and t.released and not t.left_out]
    if not usable:
        raise EstimationError("no_trials", _why_no_trials(selection, trials, options))
    if not pieces:
        raise EstimationError("no_sets", f"{selection.name} has no set that fished. Enter its checks first.")
    strata = [
        Stratum(
            parts=(label,),
            trials=tuple(usable[place][0] for place in places),
            pieces=tuple(catch),
            marked=math.fsum(fish_class.in_release(usable[place][1]) for place in places),
        )
        for label, catch, places in cut(pieces, [r for _, r in usable], options, selection.traps[0].timezone)
    ]
    warnings = [*fish.warnings, *effort_warnings(pieces, options), *doubts]
    warnings += uncounted_end_warnings(selection, pieces, options)
    warnings += fish_class.warnings()
    used = {**options, "trap": selection.name, "species": selection.species}
    study = Study(options=used, unpooled=strata, strata=strata, trials=trials, warnings=warnings)
    return replace(study, every_trial=every_trial, timezone=selection.traps[0].timezone)


def _sound_trials(selection: Selection, fish: Tally) -> list[Trial]:
    """An impossible record in a group that was not asked for is no reason to refuse the estimate."""
    possible = [
        r
        for r in fish.releases
        if 0 <= (r.recaptured or 0) <= r.released <= LARGEST_COUNT
        and fish.recaptures[r.id].total() <= r.released
    ]
    return season_trials(selection, replace(fish, releases=possible))


def _why_no_trials(selection: Selection, trials: list[Trial], options: Options) -> str:
    subject = f"{selection.species or 'fish'} at {selection.name}"
    if trials:
        return (
            f"Every efficiency trial for {subject} is left out, released no fish, or had no set fished after "
            "it. Restore one, or enter the checks that followed it."
        )
    if options["group"]:
        return f"The group “{options['group']}” has no efficiency trial for {subject}. Choose another."
    message = f"There is no efficiency trial for {subject}, so catch cannot be turned into passage."
    releases = selection.season.releases
    here = [r for r in releases if r.trap in selection.site_traps and r.purpose == "efficiency"]
    if others := distinct(r.species for r in here if fold(r.species) != fold(selection.species)):
        return f"{message} There are trials for {listed(others)}: choose that species, or enter a release."
    if any(release.purpose == "between_traps" for release in releases):
        return f"{message} For fish marked at another trap, use carlson with two traps at a site below it."
    return f"{message} Enter a release of marked fish and its recaptures."


def _late_recaptures(stratum: Stratum) -> int:
    end = max(piece.ends for piece in stratum.pieces)
    return sum(n for trial in stratum.trials for s, n in trial.recaptured_in if s.end.timestamp() > end)


def _in_dates(strata: list[Stratum], options: Options) -> list[Stratum]:
    return [
        replace(stratum, pieces=pieces, marked=stratum.marked * stratum.share_in(pieces))
        for stratum in strata
        if (pieces := tuple(piece for piece in stratum.pieces if within_dates(piece.day, options)))
    ]


def _keep_dates(study: Study, options: Options) -> Study:
    """Drop the catch outside the dates asked for. This comes last, so that no stratum loses its trials."""
    strata = _in_dates(study.strata, options)
    kept = {stratum.parts for stratum in strata if not stratum.omitted}
    late = sum(_late_recaptures(stratum) for stratum in study.strata if stratum.parts in kept)
    option = "from" if options["from"] else "to"
    if not strata:
        days = sorted(piece.day for stratum in study.strata for piece in stratum.pieces if piece.day)
        span = spoken(f"{days[0]} to {days[-1]}", year=True)
        message = f"Trapping ran from {span}. Choose dates that include some of it."
        raise EstimationError("no_days", message, option=option)
    if all(stratum.omitted for stratum in strata):
        message = "No stratum in these dates has a usable trial. Widen the dates, or pool untested strata."
        raise EstimationError("no_trials", message, option=option)
    labels = {part for stratum in strata for part in stratum.parts}
    needed = {id(trial) for stratum in strata for trial in stratum.trials}
    trials = [trial for trial in study.trials if id(trial) in needed or within_dates(trial.day, options)]
    warnings = list(study.warnings)
    if outside := sorted(
        {trial.day for trial in trials if trial.day and not within_dates(trial.day, options)}
    ):
        message = (
            f"Trials from outside the chosen dates were used ({spoken(listed(outside))}), because they "
            "measure the efficiency of strata that reach into them."
        )
        warnings.append(warning("trials_outside_dates", message))
    unpooled = [stratum for stratum in study.unpooled if stratum.label in labels]
    return replace(
        study, strata=strata, unpooled=unpooled, trials=trials, warnings=warnings, late_recaptures=late
    )


def _untested_warnings(study: Study) -> list[Row]:
    found = []
    if omitted := [stratum for stratum in study.strata if stratum.omitted]:
        message = (
            f"The estimate leaves out {counted(sum(s.counted for s in omitted), 'fish', 'fish')} caught in "
            f"strata with no usable trial ({spoken(listed(s.label for s in omitted))}), and all that "
            "passed with them."
        )
        found.append(warning("strata_omitted", message))
    elif untested := [stratum.label for stratum in study.unpooled if not stratum.released]:
        message = f"Strata with no usable trial took a neighbour's efficiency: {spoken(listed(untested))}."
        found.append(warning("untested_pooled", message))
    return found


def _from_table(table: Strata, options: Options) -> Study:
    if options["strata"] not in ("releases", "season"):
        message = (
            "A table has no days to cut up. Use releases for its rows as they are, or season to join them."
        )
        raise EstimationError("option_does_not_apply", message, option="strata")
    refuse_many_strata(len(table.labels))
    pieces, warnings = _table_catch(table, interpolate=options["missed"] == "interpolate")
    trials = [
        Trial(
            name=label,
            released=int(M or 0),
            recaptured=int(m or 0),
            left_out=not M or m is None,
            blanks=tuple(name for name, count in (("released", M), ("recaptured", m)) if count is None),
        )
        for label, M, m in zip(table.labels, table.released, table.recaptured, strict=True)
    ]
    if all(trial.left_out for trial in trials):
        message = "No row has both marked fish released and a number recaptured. Enter at least one trial."
        raise EstimationError("no_trials", message)
    if halves := [t.name for t in trials if t.left_out and (t.released or t.recaptured)]:
        message = f"These trials were not used, as released or recaptured is blank: {spoken(listed(halves))}."
        warnings.append(warning("trial_incomplete", message))
    strata = [
        Stratum(parts=(t.name,), trials=(), pieces=(piece,))
        if t.left_out
        else Stratum(parts=(t.name,), trials=(t,), pieces=(piece,), marked=t.released)
        for t, piece in zip(trials, pieces, strict=True)
    ]
    if options["strata"] == "season":
        strata = [replace(join(strata), parts=("season",))]
    return Study(options=dict(options), unpooled=strata, strata=strata, trials=trials, warnings=warnings)


def _table_catch(table: Strata, *, interpolate: bool) -> tuple[list[Piece], list[Row]]:
    known = {row: float(count) for row, count in enumerate(table.unmarked) if count is not None}
    if not known:
        raise EstimationError("no_catch", "Every unmarked catch is blank. Enter it.", column="unmarked")
    rows, counts = list(known), list(known.values())
    pieces, filled, ignored = [], [], []
    for row, label in enumerate(table.labels):
        piece = Piece(counted=known.get(row, 0.0), expanded=known.get(row, 0.0))
        pieces.append(piece)
        if row in known:
            continue
        if interpolate and rows[0] < row < rows[-1]:
            after = int(np.searchsorted(rows, row))
            piece.gap = (rows[after - 1] + 1, rows[after] - 1)
            piece.filled = float(np.interp(row, rows, counts))
            scatter = filling_scatter(counts, piece.gap[1] - piece.gap[0] + 1)
            piece.scatter = max(scatter, 1 / math.sqrt(max(1.0, piece.filled)))
            filled.append(label)
        else:
            ignored.append(label)
    warnings = []
    if filled:
        message = (
            f"Blank unmarked catch was filled in from the rows on either side: {spoken(listed(filled))}."
        )
        warnings.append(warning("catch_filled", message))
    if ignored:
        message = f"Unmarked catch is blank, and no passage is estimated, in {spoken(listed(ignored))}."
        warnings.append(warning("missed_ignored", message))
    return pieces, warnings
