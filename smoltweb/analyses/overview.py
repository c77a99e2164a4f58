"""What a season shows before anyone asks: its catch, its trials, and an estimate that keeps itself current."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from statistics import fmean
from typing import Annotated, Any

from django.db import transaction
from django.db.models import Min, Prefetch, QuerySet
from django.utils import timezone
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

import estimation
from estimation.daily.checks import FEWEST_TRIAL_DAYS
from fieldlog.models import Season
from smoltweb import __version__
from smoltweb.analyses import freshness, runs
from smoltweb.analyses.models import Analysis, KeptAnswer, Run
from smoltweb.jobs import bursts
from smoltweb.jobs.models import Job

RECOMMENDED, TEXTBOOK = "daily", "carlson"
# Fixed, so that the limits move only when the data do.
SEED = 1
# Paper sheets and corrections keep arriving for a while after the trap is out.
_STRAGGLING = timedelta(days=30)
_QUESTION = "overview "


def _refusal_from(parts: Any) -> estimation.EstimationError:
    return estimation.EstimationError(*parts)


_Refusal = Annotated[
    estimation.EstimationError, PlainValidator(_refusal_from), PlainSerializer(lambda error: error.args)
]


@dataclass(frozen=True)
class Overview:
    """One species at one site. `options` says which; `choices` says what else there is."""

    choices: dict[str, list[str]]
    options: dict[str, str]
    daily_catch: list[dict[str, Any]] = field(default_factory=list)
    trials: list[dict[str, Any]] = field(default_factory=list)
    readings: tuple[estimation.Reading, ...] = ()
    refusals: dict[str, _Refusal] = field(default_factory=dict)  # by method

    @property
    def trial_days(self) -> int:
        return len({trial["date"] for trial in self.trials if trial["released"] and not trial["left_out"]})

    @property
    def trial_days_wanted(self) -> int:
        """What the daily model needs to learn how efficiency changes, or 0 if it has them."""
        return FEWEST_TRIAL_DAYS if self.trial_days < FEWEST_TRIAL_DAYS else 0

    @property
    def method(self) -> str:
        """The method of the season's estimate: the recommended one, if it can run and has trials enough."""
        unfit = RECOMMENDED in self.refusals or self.trial_days_wanted
        return TEXTBOOK if unfit and TEXTBOOK not in self.refusals else RECOMMENDED

    @property
    def methods(self) -> list[str]:
        """Those that the season's page shows. The textbook run is quick, so it is started first."""
        return list(dict.fromkeys([TEXTBOOK, self.method]))

    @property
    def refusal(self) -> estimation.EstimationError | None:
        return self.refusals.get(self.method)


_SHAPE = TypeAdapter(Overview)


def overview_of(season: Season, site: str = "", species: str = "") -> Overview:
    return overviews_of([season], site, species)[season]


def overviews_of(seasons: Iterable[Season], site: str, species: str) -> dict[Season, Overview]:
    def kept_as(overview: Overview) -> list[str]:
        # An address can hold any words, so only those that name a real site and species are kept.
        shown = overview.options["trap"], overview.options["species"]
        real = site in ("", shown[0]) and species in ("", shown[1])
        return sorted({_question(*shown), *([_question(site, species)] if real else [])})

    question = freshness.Question(
        _question(site, species), _SHAPE, lambda given: _read(given.data, site, species), kept_as
    )
    return freshness.answers(seasons, question)


def _question(site: str, species: str) -> str:
    return _QUESTION + json.dumps([site, species], ensure_ascii=False)


def views_kept(season: Season) -> list[tuple[str, str]]:
    """The site and species of each overview that is kept."""
    kept = KeptAnswer.objects.filter(season=season, question__startswith=_QUESTION)
    return [
        tuple(json.loads(name.removeprefix(_QUESTION))) for name in kept.values_list("question", flat=True)
    ]


@contextmanager
def without_waiting() -> Iterator[None]:
    """For a page that may show a large season in progress as it was before a burst of entries."""
    with freshness.lagging(_refresh_is_coming):
        yield


def _refresh_is_coming(season: Season) -> bool:
    if not in_progress().filter(pk=season.pk).exists():
        return False
    in_burst = bursts.look(season.program)
    refreshes = Job.objects.filter(kind=bursts.REFRESH, program=season.program, status__in=Job.UNFINISHED)
    oldest = refreshes.aggregate(at=Min("created_at"))["at"]
    # One that no worker gets to is not waited for.
    return timezone.now() - oldest < bursts.LONGEST_WAIT if oldest else in_burst


def _read(data: estimation.Season, site: str, species: str) -> Overview:
    choices = estimation.filter_choices(data)
    site_of = {trap.name: trap.site for trap in data.traps}
    # Unless asked for another, show what there are trials for.
    tested = [
        release for release in data.releases if release.purpose == "efficiency" and not release.left_out
    ]
    downstream = sorted(data.traps, key=lambda trap: (trap.order or math.inf, -(trap.river_km or 0)))
    choices["site"] = list(dict.fromkeys(trap.site for trap in downstream))
    site = _choose(site, choices["site"], {site_of[release.trap] for release in tested})
    species = _choose(species, choices["species"], {r.species for r in tested if site_of[r.trap] == site})
    options = {"trap": site, "species": species}
    daily_catch, trials, refusals = [], [], {}
    try:
        daily_catch = estimation.daily_catch(data, options)
        trials = estimation.trials(data, options)
    except estimation.EstimationError as error:
        refusals = dict.fromkeys((RECOMMENDED, TEXTBOOK), error)
    for method in {RECOMMENDED, TEXTBOOK} - refusals.keys():
        try:
            runs.rehearse(method, data, options)
        except estimation.EstimationError as error:
            refusals[method] = error
    return Overview(choices, options, daily_catch, trials, _daily(readings_for(data, site)), refusals)


def _daily(readings: tuple[estimation.Reading, ...]) -> tuple[estimation.Reading, ...]:
    """The chart shows daily means, so a logger's thousands of readings need not be kept for it."""
    of_day: dict[object, list[estimation.Reading]] = defaultdict(list)
    for reading in readings:
        of_day[reading.variable, reading.day].append(reading)
    kept = []
    for day in of_day.values():
        mean = fmean(reading.value for reading in day)
        # One for each qualifier, since a mean that includes a bound is shown as a bound.
        kept += [replace(one, value=mean) for one in {one.qualifier: one for one in day}.values()]
    return tuple(kept)


def _choose(wanted: str, choices: list[str], preferred: set[str]) -> str:
    if wanted in choices:
        return wanted
    return next((choice for choice in choices if choice in preferred), choices[0] if choices else "")


def readings_for(data: estimation.Season, site: str) -> tuple[estimation.Reading, ...]:
    """The site's own readings and, for what it does not measure, those of the first site that does."""
    site_of = {trap.name: trap.site for trap in data.traps}
    measured_at: dict[str, str] = {}
    for reading in sorted(data.readings, key=lambda reading: site_of[reading.trap] != site):
        measured_at.setdefault(reading.variable, site_of[reading.trap])
    return tuple(
        reading for reading in data.readings if site_of[reading.trap] == measured_at[reading.variable]
    )


def in_progress() -> QuerySet[Season]:
    """The seasons whose estimates refresh by themselves."""
    today = timezone.now().date()
    # East of Greenwich, tomorrow has begun.
    return Season.objects.filter(
        locked_at=None, start__lte=today + timedelta(days=1), end__gte=today - _STRAGGLING
    )


def current_run(season: Season, overview: Overview, method: str = "") -> Run | None:
    """The run for the data as they are now, started if need be. None when they allow no estimate.

    In a season in progress, the last run stands until a burst of changes is over.
    """
    analysis = _analysis(season, overview, method or overview.method)
    if analysis is None:
        return None
    seen = analysis.runs.select_related("job").first()
    if seen and (seen.job.unfinished or not _needs_replacing(seen)):
        return seen
    standing = seen
    if seen is None and not method and overview.method != TEXTBOOK:
        # The trial that lets the daily model lead is part of a burst like any other entry.
        standing = last_answer(season, overview, TEXTBOOK)
    if standing and in_progress().filter(pk=season.pk).exists() and bursts.look(season.program):
        return standing
    return _start_after(seen, analysis)


def current_runs(overviews: Mapping[Season, Overview]) -> dict[Season, Run | None]:
    """`current_run` of each season, at a fixed number of queries for those whose run stands."""
    by_key = {(season.pk, _key(view, view.method)): season for season, view in overviews.items()}
    newest = Prefetch("runs", Run.objects.select_related("job")[:1], to_attr="latest")
    analyses: Any = Analysis.objects.filter(
        season__in=overviews, automatic_key__in={key for _, key in by_key}
    )
    seen: dict[Season, Run] = {}
    for analysis in analyses.prefetch_related(newest):
        season = by_key.get((analysis.season_id, analysis.automatic_key))
        if season and analysis.latest and not overviews[season].refusal:
            analysis.season, analysis.program = season, season.program
            seen[season] = analysis.latest[0]
    freshness.look_over(seen.values())
    standing = {
        season: run for season, run in seen.items() if run.job.unfinished or not _needs_replacing(run)
    }
    return {season: standing.get(season) or current_run(season, view) for season, view in overviews.items()}


def renewed_run(season: Season, overview: Overview, method: str) -> Run | None:
    """A run that has read, or will read, the data as they are now."""
    analysis = _analysis(season, overview, method)
    if analysis is None:
        return None
    seen = analysis.runs.select_related("job").first()
    return seen if seen and not _needs_replacing(seen) else _start_after(seen, analysis)


def last_answer(season: Season, overview: Overview, method: str) -> Run | None:
    analysis = _analysis(season, overview, method)
    return (
        analysis.runs.select_related("job").filter(job__status=Job.Status.DONE).first() if analysis else None
    )


def _key(overview: Overview, method: str) -> str:
    return hashlib.sha256(json.dumps([method, overview.options]).encode()).hexdigest()


def _analysis(season: Season, overview: Overview, method: str) -> Analysis | None:
    if method in overview.refusals:
        return None
    key = _key(overview, method)
    analysis = Analysis.objects.filter(season=season, automatic_key=key).first()
    if analysis is None:
        defaults = {
            "program": season.program,
            "name": " · ".join([estimation.METHODS[method].title, *overview.options.values()])[:200],
            "method": method,
            "options": estimation.resolve_options(method, overview.options),
        }
        analysis, _ = Analysis.objects.get_or_create(season=season, automatic_key=key, defaults=defaults)
    analysis.season, analysis.program = season, season.program
    return analysis


def _start_after(seen: Run | None, analysis: Analysis) -> Run:
    with transaction.atomic():
        # Of several people opening the page at once, one starts the run.
        Analysis.objects.select_for_update(no_key=True).get(pk=analysis.pk)
        latest = analysis.runs.select_related("job").first()
        return latest if latest and latest != seen else runs.start(analysis, None, seed=SEED)


def _needs_replacing(run: Run) -> bool:
    status = run.job.status
    if status == Job.Status.QUEUED:
        return False
    if run.software_version != __version__ or status == Job.Status.CANCELLED:
        return True
    if (run.data_version or 0) >= run.analysis.source.program.data_version:
        return False
    # Only a finished run has an input to compare.
    return status != Job.Status.DONE or freshness.is_out_of_date(run)
