"""The figure to quote for a season or a year: the published one if there is one, else a provisional one."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import QuerySet

import estimation
from estimation.selection import fold
from fieldlog.models import Program, Season
from smoltweb.analyses import freshness
from smoltweb.analyses.models import Analysis, Publication, Run
from smoltweb.analyses.overview import RECOMMENDED, TEXTBOOK, current_runs, overview_of, overviews_of
from smoltweb.jobs.models import Job
from smoltweb.publishing.totals import yearly_runs


@dataclass(frozen=True)
class Figure:
    run: Run  # a provisional figure's may be unfinished, or have failed
    publication: Publication | None  # None means provisional
    site: str
    species: str

    @cached_property
    def out_of_date(self) -> bool:
        return freshness.is_out_of_date(self.run)

    @property
    def season(self) -> Season | None:
        """None for a figure from a summary table."""
        return self.run.analysis.season

    @property
    def year(self) -> int:
        """A season that crosses New Year counts in the year in which it ends."""
        if self.season:
            return self.season.end.year
        return (self.publication and self.publication.year) or int(self.run.analysis.options["season"])

    @property
    def label(self) -> str:
        return self.season.name if self.season else str(self.year)

    @property
    def key(self) -> str:
        """Names it in an address, and outlasts a new run."""
        return f"season-{self.season.pk}" if self.season else f"year-{self.year}"

    def get_absolute_url(self) -> str:
        return (self.publication or self.run).get_absolute_url()


def publications_of(program: Program) -> QuerySet[Publication]:
    """Newest first, standing or replaced."""
    return Publication.objects.filter(run__analysis__program=program).select_related(
        *("site", "signed_by", "run__job", "run__analysis__program"),
        *("run__analysis__season__program", "run__analysis__table__program"),
    )


def published(publication: Publication) -> Figure:
    site = publication.site.name if publication.site else ""
    return Figure(publication.run, publication, site, publication.species)


def _totals(program: Program) -> QuerySet[Publication]:
    """The standing figures for all the fish of a species."""
    return publications_of(program).filter(standing=True, fish_class="")


def _is_of(figure: Figure, site: str, species: str) -> bool:
    return (fold(figure.site), fold(figure.species)) == (fold(site), fold(species))


def standing_figure(season: Season, site: str = "", species: str = "") -> Figure | None:
    """Where a blank site or species leaves several, that of the fish which the season's page starts with."""
    standing = [
        figure
        for figure in map(published, _totals(season.program).filter(run__analysis__season=season))
        if _is_of(figure, site or figure.site, species or figure.species)
    ]
    if len(standing) < 2:
        return next(iter(standing), None)
    usual = overview_of(season, site, species).options
    return next((one for one in standing if _is_of(one, usual["trap"], usual["species"])), standing[-1])


def figure_for(season: Season, site: str = "", species: str = "") -> Figure | None:
    """The standing figure, else the current run, started if need be. None if the data allow no estimate."""
    if standing := standing_figure(season, site, species):
        return standing
    return _provisional([season], site, species).get(season)


def _provisional(seasons: list[Season], site: str, species: str) -> dict[Season, Figure]:
    overviews = overviews_of(seasons, site, species)
    shown = {season: (view.options["trap"], view.options["species"]) for season, view in overviews.items()}
    # An overview falls back on the fish that there are, which would answer another question.
    asked = [
        season for season in seasons if site in ("", shown[season][0]) and species in ("", shown[season][1])
    ]
    runs = current_runs({season: overviews[season] for season in asked})
    return {season: Figure(run, None, *shown[season]) for season, run in runs.items() if run}


def stored_figures(program: Program) -> list[Figure]:
    """Every standing total, then each season's last finished estimates. Nothing is read or worked out."""
    figures = list(map(published, _totals(program).defer("run__result_json")))
    kept_up = Analysis.objects.filter(season__program=program, method__in=(RECOMMENDED, TEXTBOOK))
    whole = [analysis.pk for analysis in kept_up.exclude(automatic_key="") if _is_whole_season(analysis)]
    automatic = Run.objects.filter(analysis__in=whole, job__status=Job.Status.DONE)
    newest = {analysis: run for run, analysis in automatic.reverse().values_list("pk", "analysis")}
    runs = Run.objects.filter(pk__in=newest.values()).select_related(
        "job", "analysis__program", "analysis__season__program"
    )
    # The textbook run stands in only where there is no recommended one.
    for run in sorted(runs.defer("result_json"), key=lambda run: run.analysis.method != RECOMMENDED):
        options = run.analysis.options
        figures.append(Figure(run, None, options.get("trap") or "", options.get("species") or ""))
    return figures


def _is_whole_season(analysis: Analysis) -> bool:
    """Reports and other pages keep analyses of their own, for some dates or some of the fish."""
    defaults = estimation.resolve_options(analysis.method, {})
    chosen = {name for name, value in analysis.options.items() if value != defaults.get(name)}
    return chosen <= {"trap", "species"}


def usual_fish(program: Program, site: str = "", species: str = "") -> tuple[str, str]:
    """Fill in a blank site or species from the latest year that has a figure, or failing that a catch."""
    if site and species:
        return site, species
    standing = sorted(
        (
            figure
            for figure in map(published, _totals(program).defer("run__result_json"))
            if _is_of(figure, site or figure.site, species or figure.species)
        ),
        key=_place_in_time,
    )
    for season in program.seasons.all():
        if standing and standing[-1].year >= season.end.year:
            break
        overview = overview_of(season, site, species)
        if overview.daily_catch:
            return site or overview.options["trap"], species or overview.options["species"]
    return (standing[-1].site, standing[-1].species) if standing else (site, species)


def years(program: Program, site: str = "", species: str = "", *, stored_only: bool = False) -> list[Figure]:
    """One species at one site, in order of time: a figure for each season, and for each year from a table.

    A table's figure gives way to a season's published one of the same year, and displaces a provisional one.
    `stored_only` starts no run, so a provisional figure may be out of date or missing.
    """
    site, species = usual_fish(program, site, species)
    stored = [figure for figure in stored_figures(program) if _is_of(figure, site, species)]
    of_season = {figure.season: figure for figure in reversed(stored) if figure.season}
    of_table = {figure.year: figure for figure in reversed(stored) if not figure.season}
    # Once a year of the table is published, its other years are known to be of the same fish.
    signed = {figure.run.analysis.table_id for figure in of_table.values()}
    for run in yearly_runs(program, stored_only=stored_only):
        if run.analysis.table_id in signed or not (site or species):
            unsigned = Figure(run, None, site, species)
            of_table.setdefault(unsigned.year, unsigned)
    seasons, unsigned_seasons = list(program.seasons.all()), []
    for season in seasons:
        figure = of_season.get(season)
        if figure and figure.publication:
            of_table.pop(figure.year, None)
        elif not stored_only and season.end.year not in of_table:
            of_season.pop(season, None)
            unsigned_seasons.append(season)
    of_season |= _provisional(unsigned_seasons, site, species)
    found = [of_season[season] for season in seasons if season in of_season]
    found = [figure for figure in found if _is_of(figure, site, species) and figure.year not in of_table]
    return sorted([*found, *of_table.values()], key=_place_in_time)


def _place_in_time(figure: Figure) -> date:
    return figure.season.end if figure.season else date(figure.year, 7, 1)
