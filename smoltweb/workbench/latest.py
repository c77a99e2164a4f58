"""The estimate that a season's page shows while a newer one may be on its way."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from fieldlog.models import Season
from smoltweb.analyses import freshness
from smoltweb.analyses.models import Run
from smoltweb.analyses.overview import TEXTBOOK, Overview, current_run, in_progress, last_answer


@dataclass(frozen=True)
class Latest:
    overview: Overview
    run: Run | None  # unfinished only when there is no earlier answer to show
    textbook: Run | None
    updating: bool
    in_progress: bool

    @property
    def last_day(self) -> str | None:
        """The last trap day that the estimate includes."""
        days: list[dict[str, Any]] = self.run.result["daily"] if self.run and self.run.result else []
        return days[-1]["date"] if days else None

    @property
    def showing(self) -> str:
        """Changes when an open page should be drawn again."""
        if self.run is None:
            days = self.overview.daily_catch
            return f"{len(days)}-{sum(day['catch'] for day in days):.0f}"
        if self.run.job.unfinished:
            return "waiting"
        beside = self.textbook
        # With several workers, the textbook run may finish second.
        lags = (
            beside
            and beside.snapshot_id != self.run.snapshot_id
            and beside.job.created_at < self.run.job.created_at
        )
        return f"{self.run.pk}{'-ahead' if lags else ''}"

    @property
    def query(self) -> str:
        options = self.overview.options
        return urlencode({"site": options["trap"], "species": options["species"], "showing": self.showing})


def latest(season: Season, overview: Overview) -> Latest:
    # The textbook run is quick, so it is started first.
    beside = current_run(season, overview, TEXTBOOK) if overview.method != TEXTBOOK else None
    newest = current_run(season, overview)
    run, textbook = _or_earlier(season, overview, newest), _or_earlier(season, overview, beside)
    if run and run.job.unfinished and textbook and textbook.result and _was_shown_before(textbook, run):
        # The daily model has just taken the lead, and has no answer yet.
        run = textbook
    return Latest(
        overview,
        run,
        None if textbook == run else textbook,
        updating=bool(run and run.result and (run != newest or freshness.is_out_of_date(run))),
        in_progress=in_progress().filter(pk=season.pk).exists(),
    )


def _was_shown_before(textbook: Run, first: Run) -> bool:
    return textbook.analysis.runs.filter(data_version__lt=first.data_version or 0).exists()


def _or_earlier(season: Season, overview: Overview, run: Run | None) -> Run | None:
    if run and run.job.unfinished:
        return last_answer(season, overview, run.analysis.method) or run
    return run
