"""The season report."""

from dataclasses import replace

import estimation
from estimation.display import display
from estimation.wording import counted, listed
from fieldlog.display import day, percent
from smoltweb.analyses import presenting
from smoltweb.charts.figures import level
from smoltweb.reports import fieldwork, findings, handling, provenance
from smoltweb.reports.basis import Basis
from smoltweb.reports.document import Block, KeyFigure, KeyFigures, Report, Section
from smoltweb.reports.wording import span, with_interval

_NARROWING = ("life_stage", "run", "origin", "min_length", "max_length", "from", "to")


def season_report(basis: Basis) -> Report:
    days = basis.days
    appendix = [
        findings.daily(basis, days),
        replace(handling.daily_fish(basis), printed=False),
        replace(fieldwork.readings(basis), printed=False),
    ]
    sections = [
        Section("Summary", _summary(basis)),
        fieldwork.effort(basis),
        fieldwork.catch(basis),
        fieldwork.trials(basis, basis.trials),
        findings.method(basis),
        findings.passage(basis),
        findings.assumptions(basis),
        handling.mortality(basis),
        provenance.sources(basis),
        Section("Day by day", appendix, appendix=True),
        findings.workings(basis),
    ]
    trapped = f", {span(days[0]['date'], days[-1]['date'])}" if days else ""
    return about(basis, "Season report", f"Season {basis.data.name}{trapped}", sections)


def about(basis: Basis, kind: str, subtitle: str, sections: list[Section]) -> Report:
    what = "passage" if _is_passage(basis) else "trapping" if basis.result else "catch"
    return Report(
        kind=kind,
        title=f"{what.capitalize()} of {basis.fish} at {basis.place}",
        subtitle=subtitle,
        program=basis.season.program.name,
        provisional=basis.provisional,
        standing=provenance.standing(basis),
        front=provenance.front(basis),
        notices=provenance.notices(basis),
        sections=sections,
    )


def _is_passage(basis: Basis) -> bool:
    if basis.result.get("estimate") is None:
        return False
    return bool(basis.result["daily"]) or presenting.display_of(basis.result)["title"] == display()["title"]


def counts(basis: Basis) -> list[KeyFigure]:
    if not basis.days:
        return []
    fished = sum(row["status"] != "missed" for row in basis.days)
    return [
        KeyFigure("Caught", fieldwork.total_of(basis.days, "catch")["catch"], "fish", format="count"),
        KeyFigure("Days fished", fished, f"of {len(basis.days)}", format="count"),
    ]


def _summary(basis: Basis) -> list[Block]:
    result, figures = basis.result, counts(basis)
    fieldwork_done = " ".join(
        filter(None, (fieldwork.effort_in_words(basis), fieldwork.catch_in_words(basis)))
    )
    if not result:
        return [
            KeyFigures(figures),
            f"There is no estimate of passage. {basis.why_no_estimate}",
            fieldwork_done,
        ]
    headline, shown = presenting.headline_of(result), presenting.display_of(result)
    if result["estimate"] is not None:
        limits = result["lower"], result["upper"]
        estimate = KeyFigure(shown["title"], result["estimate"], headline.unit, *limits, shown["format"])
        figures.insert(0, replace(estimate, confidence=basis.confidence))
    return [
        *([KeyFigures(figures)] if figures else []),
        _passage_in_words(basis) if _is_passage(basis) else headline.summary,
        fieldwork_done,
        *findings.doubts(basis),
        _method_in_words(basis),
    ]


def _method_in_words(basis: Basis) -> str:
    """Many read only the summary, and a caution can matter more than the interval."""
    words = f"The method is “{estimation.METHODS[basis.result['method']].title}”."
    if cautions := basis.result.get("warnings"):
        words += f" Before using the result, read its {counted(len(cautions), 'caution')} under “Assumption checks”."
    return words


def _passage_in_words(basis: Basis) -> str:
    result = basis.result
    estimate = with_interval(
        result["estimate"], result["lower"], result["upper"], basis.fish, basis.confidence
    )
    words = [f"An estimated {estimate} passed the trap site at {basis.place} while trapping lasted."]
    narrowed = {name: result["options"].get(name) for name in _NARROWING}
    if chosen := presenting.settings_of(result["method"], narrowed, "season"):
        words.append(f"That is only of the fish chosen by {listed(f'{k.lower()} ({v})' for k, v in chosen)}.")
    if result["lower"] is not None and result["upper"] is not None:
        words.append(
            f"If the method’s assumptions hold, we can be {level(basis.confidence)} confident that the true "
            "number lies in that interval."
        )
    passed = {row["share"]: row["date"] for row in result["details"].get("timing") or ()}
    if {0.1, 0.5, 0.9} <= passed.keys():
        words.append(f"Half had passed by {day(passed[0.5])}, and the middle 80% passed from")
        words.append(f"{span(passed[0.1], passed[0.9])}.")
    if share := result["details"].get("filled_share"):
        words.append(f"Catch that was filled in accounts for {percent(share)} of the estimate.")
    return " ".join(words)
