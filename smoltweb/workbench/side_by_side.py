"""Finished runs next to one another: their answers, their standing, and the options in which they differ."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

import estimation
from estimation.display import limits_text, rounded
from fieldlog.models import Program, Season
from smoltweb.analyses import freshness, presenting
from smoltweb.analyses.models import Publication, Run
from smoltweb.analyses.overview import RECOMMENDED, TEXTBOOK
from smoltweb.analyses.tables import kind_of
from smoltweb.charts.figures import level
from smoltweb.charts.shapes import Chart, Colour, Panel, Series

MOST_SHOWN = 20
_USUALLY_SHOWN = 8
_WHICH_FISH = ("trap", "species")


@dataclass(frozen=True)
class Entry:
    number: int
    run: Run
    confidence: float
    doubts: int
    out_of_date: bool
    differences: list[tuple[str, str]]  # its own values of the options that are not the same for all
    change: str  # from the first run

    @property
    def publication(self) -> Publication | None:
        return getattr(self.run, "publication", None)

    @property
    def is_official(self) -> bool:
        return self.publication is not None and self.publication.standing


def finished(program: Program) -> QuerySet[Run]:
    """The runs that gave a number, newest first."""
    return Run.objects.filter(analysis__program=program, estimate__isnull=False).select_related(
        "job", "analysis__program", "analysis__season__program", "analysis__table__program", "publication"
    )


def standing(runs: QuerySet[Run]) -> QuerySet[Run]:
    """Each analysis's newest answer, and any that was published."""
    newer = Run.objects.filter(
        analysis=OuterRef("analysis"), estimate__isnull=False, job__created_at__gt=OuterRef("job__created_at")
    )
    return runs.alias(superseded=Exists(newer)).exclude(superseded=True, publication=None)


def usual(season: Season) -> list[Run]:
    """What to show until someone chooses: published runs, the season's own estimates, then the newest others."""
    runs = standing(finished(season.program).filter(analysis__season=season, estimate_format="fish"))
    published = list(runs.exclude(publication=None)[:_USUALLY_SHOWN])
    saved = runs.filter(publication=None, analysis__automatic_key="")
    own = runs.filter(publication=None, analysis__method__in=(RECOMMENDED, TEXTBOOK)).exclude(
        analysis__automatic_key=""
    )
    return [*published, *own[:2], *saved[:_USUALLY_SHOWN]][:_USUALLY_SHOWN]


def change_text(value: float | None, start: float | None) -> str:
    if value is None or not start:
        return ""
    text = f"{value / start - 1:+,.1%}".replace("-", "−")
    return "0.0%" if text[1:] == "0.0%" else text


def _counts_fish(run: Run) -> bool:
    return run.estimate_format in ("fish", "count")


def _settings(run: Run) -> dict[str, tuple[str, str]]:
    """The label and value of each option that the run did not leave at its default."""
    analysis = run.analysis
    kind = kind_of(analysis.table).name if analysis.table else "season"
    used = (run.result or {})["options"]
    return {
        option.name: setting
        for option in estimation.METHODS[analysis.method].options
        if used.get(option.name, option.default) != option.default
        for setting in presenting.settings_of(analysis.method, {option.name: used[option.name]}, kind)
    }


def entries(runs: Sequence[Run]) -> list[Entry]:
    settings = [_settings(run) for run in runs]
    names = {name for one in settings for name in one}
    same = {name for name in names if len({one.get(name) for one in settings}) == 1}
    # Which fish is worth saying only where the methods that ask it disagree.
    same |= {name for name in _WHICH_FISH if len({one[name] for one in settings if name in one}) == 1}
    freshness.look_over(runs)
    found = []
    for place, (run, own) in enumerate(zip(runs, settings, strict=True)):
        result = run.result or {}
        alike = place and _counts_fish(run) and _counts_fish(runs[0])
        found.append(
            Entry(
                number=place + 1,
                run=run,
                confidence=result["confidence"],
                doubts=sum(check["status"] == "in_doubt" for check in result["checks"]),
                out_of_date=freshness.is_out_of_date(run),
                differences=[setting for name, setting in own.items() if name not in same],
                change=change_text(run.estimate, runs[0].estimate) if alike else "",
            )
        )
    return found


def forest_plot(shown: Sequence[Entry], season: Season) -> Chart | None:
    drawn = [entry for entry in shown if _counts_fish(entry.run)]
    if not drawn:
        return None

    def label(entry: Entry) -> str:
        analysis = entry.run.analysis
        return f"{entry.number}. {analysis}" + ("" if analysis.season == season else f" ({analysis.source})")

    def kind(entry: Entry) -> str:
        return "Published" if entry.is_official else "Out of date" if entry.out_of_date else "Up to date"

    colours: dict[str, Colour] = {"Up to date": "main", "Published": "second", "Out of date": "muted"}
    series = []
    for symbol, (name, colour) in enumerate(colours.items()):
        if members := [entry for entry in drawn if kind(entry) == name]:
            runs = [entry.run for entry in members]
            series.append(
                Series(
                    name=name,
                    mark="points",
                    x=[label(entry) for entry in members],
                    y=[run.estimate for run in runs],
                    lower=[run.lower for run in runs],
                    upper=[run.upper for run in runs],
                    notes=[
                        f"{rounded(run.estimate, run.lower, run.upper)} fish ({limits_text(run.lower, run.upper)})"
                        for run in runs
                    ],
                    colour=colour,
                    symbol=symbol,
                )
            )
    levels = " or ".join(sorted({level(entry.confidence) for entry in drawn}))
    left_out = " Runs that do not estimate a number of fish are not drawn." if len(drawn) < len(shown) else ""
    return Chart(
        key="forest",
        title="Forest plot",
        caption=f"Each run's estimate with its {levels} interval.{left_out}",
        panels=[Panel(axis="Estimate (fish)", series=series, from_zero=False)],
        table=None,
        x_kind="category",
        categories=[label(entry) for entry in drawn],
        horizontal=True,
    )
