"""The sections on the estimate: its method, its passage, its assumptions and its days."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import groupby

import estimation
from estimation.display import column, rounded
from estimation.wording import counted, spoken
from smoltweb.analyses import presenting
from smoltweb.charts.displayed import displayed
from smoltweb.charts.passage import passage_chart
from smoltweb.charts.shapes import Chart, Row
from smoltweb.reports.basis import Basis
from smoltweb.reports.document import Block, Facts, Points, Section, Table, Verdict, unprinted
from smoltweb.reports.fieldwork import STATUS, total_of
from smoltweb.reports.wording import span, with_interval

_VERDICTS = {"met": "Met", "in_doubt": "In doubt", "not_checkable": "Not checkable"}
_LIMITS = ("lower", "upper")
_CUMULATIVE = column("cumulative", "To date (fish)", "fish", limits=("cumulative_lower", "cumulative_upper"))
_ROUNDING = "Passage is rounded to what its interval supports, so rows may not add exactly."
_EXPANDING = (
    "A trap catches only a share of the fish that pass it. That share, its efficiency, is measured by releasing "
    "marked fish upstream and counting those recaptured. Passage is the catch, expanded for the fish that the "
    "trap missed."
)
_LONGEST_PRINTED = 30  # rows of a method's own table


def method(basis: Basis) -> Section:
    if not basis.result:
        return Section("Method", [])
    row = estimation.METHODS[basis.result["method"]]
    settings = presenting.settings_of(row.name, basis.result["options"], "season")
    expands = _EXPANDING if basis.result["daily"] and basis.result["details"].get("trials") else ""
    words = f"The method is “{row.title}”. {row.summary}"
    return Section("Method", [expands, words, Facts([("Citation", row.citation), *settings])])


def passage(basis: Basis) -> Section:
    result = basis.result
    if not result:
        return Section("Passage", [])
    if not result["daily"] and not result["strata"]:
        return Section("Results", _own_parts(basis))
    estimate = with_interval(
        result["estimate"], result["lower"], result["upper"], basis.fish, basis.confidence
    )
    words = f"Passage is estimated at {estimate}"
    if result["se"] is not None:
        words += f", with a standard error of {rounded(result['se'], result['lower'], result['upper'])}"
    blocks: list[Block] = [f"{words}."]
    blocks += [passage_chart(result["daily"], basis.confidence)] if result["daily"] else []
    blocks.append(_strata(result) if result["strata"] else _weeks(result))
    timing = [
        _own_table(basis, one) for one in presenting.display_of(result)["tables"] if one["key"] == "timing"
    ]
    return Section("Passage", [*blocks, *timing])


def workings(basis: Basis) -> Section:
    """What a method shows beyond its passage, which is for the biometrician."""
    parts = _own_parts(basis) if basis.result.get("daily") or basis.result.get("strata") else []
    if any(not isinstance(part, Table) or part.printed for part in parts):
        parts.insert(0, presenting.headline_of(basis.result).summary)
    return Section("The method’s workings", parts, appendix=True)


def _own_parts(basis: Basis) -> list[Block]:
    shown = presenting.display_of(basis.result)
    facts = [(fact["label"], fact["text"]) for fact in shown["facts"]]
    return [
        *([Facts(facts)] if facts else []),
        *(part for part in displayed(shown, basis.confidence) if isinstance(part, Chart)),
        *(_own_table(basis, one) for one in shown["tables"] if one["key"] != "timing" and one["rows"]),
    ]


def _own_table(basis: Basis, shown: Row) -> Table:
    # With days of its own, a method's long tables repeat the daily appendix.
    printed = len(shown["rows"]) <= _LONGEST_PRINTED or not basis.result["daily"]
    title, columns, rows = shown["title"], shown["columns"], shown["rows"]
    return Table(title, columns, rows, note=shown["note"], confidence=basis.confidence, printed=printed)


def _whole_season(result: Row) -> dict[str, object]:
    return {"period": "Total", "passage": result["estimate"], **{k: result[k] for k in ("se", *_LIMITS)}}


def _strata(result: Row) -> Table:
    rows = []
    for row in result["strata"]:
        period = span(row["start"], row["end"]) if row["start"] else spoken(row["stratum"])
        pooled = f" ({len(row['pooled'])} pooled)" if row["pooled"] else ""
        rows.append({**row, "period": period + (" (left out)" if row["omitted"] else pooled)})
    total = total_of(
        (row for row in rows if not row["omitted"]), "released", "recaptured", "unmarked", "filled"
    )
    columns = [
        column("period", "Stratum", "text"),
        column("released", "Released"),
        column("recaptured", "Recaptured"),
        column("unmarked", "Unmarked"),
        *([column("filled", "Filled in")] if total["filled"] else []),
        column("efficiency", "Efficiency", "percent"),
        unprinted(column("efficiency_lower", "Efficiency, lower limit", "percent")),
        unprinted(column("efficiency_upper", "Efficiency, upper limit", "percent")),
        column("passage", "Passage", "fish", limits=_LIMITS),
        unprinted(column("se", "Standard error", "fish")),
    ]
    caption = (
        "Each period that was given one efficiency. Counts are of fish; the unmarked include any filled in."
    )
    return Table(
        "Strata", columns, rows, caption, _ROUNDING, total | _whole_season(result), result["confidence"]
    )


def _weeks(result: Row) -> Table:
    rows = []
    for _, grouped in groupby(
        result["daily"], key=lambda row: date.fromisoformat(row["date"]).isocalendar()[:2]
    ):
        week = list(grouped)
        row = {**week[-1], **total_of(week, "catch", "filled", "passage")}
        share = row["passage"] / result["estimate"] if result["estimate"] else None
        rows.append(row | {"period": span(week[0]["date"], week[-1]["date"]), "share": share})
    columns = [
        column("period", "Week", "text"),
        column("catch", "Counted (fish)"),
        column("filled", "Filled in (fish)"),
        # The limits to date are the nearest guide to how many digits a week deserves.
        column("passage", "Passage (fish)", "fish") | {"rounded_as": _CUMULATIVE["limits"]},
        column("share", "Share of the run", "percent"),
        _CUMULATIVE,
    ]
    total = total_of(rows, "catch", "filled", "share") | _whole_season(result)
    total |= {"cumulative": result["estimate"], **{f"cumulative_{side}": result[side] for side in _LIMITS}}
    note = f"The interval is that of the total to date, since the limits of days do not add. {_ROUNDING}"
    return Table("Passage by week", columns, rows, "Monday to Sunday.", note, total, result["confidence"])


def doubts(basis: Basis) -> list[Block]:
    """For a summary."""
    checks = basis.result.get("checks", ())
    found = [check for check in checks if check["status"] == "in_doubt"]
    if not found:
        words = f"None of the method’s {counted(len(checks), 'assumption')} is in doubt."
        if unchecked := sum(check["status"] == "not_checkable" for check in checks):
            words += f" These data cannot check {unchecked} of them."
        return [words] if checks else []
    words = f"The data put {len(found)} of the method’s {counted(len(checks), 'assumption')} in doubt:"
    points = [f"“{check['assumption']}” {_opening(check['evidence'])}" for check in found]
    return [words, Points(points)]


def _opening(words: str) -> str:
    """The first sentence, or two if that one is too short to hold a finding."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", words)
    return " ".join(sentences[: 1 if len(sentences[0]) > 50 else 2])


def assumptions(basis: Basis) -> Section:
    blocks: list[Block] = []
    if basis.result.get("checks"):
        blocks.append(
            "The estimate rests on these assumptions. Each was tested against the season’s own data where they "
            "allow it. The interval does not allow for one that fails."
        )
        for check in presenting.checks_of(basis.result):
            status = _VERDICTS[check["status"]]
            blocks.append(Verdict(status, check["assumption"], check["evidence"], check["advice"] or ""))
    return Section("Assumption checks", blocks + warnings(basis))


def warnings(basis: Basis) -> list[Block]:
    messages = [warning["message"] for warning in basis.result.get("warnings", ())]
    return ["The season’s estimate comes with these cautions:", Points(messages)] if messages else []


def daily(basis: Basis, days: Sequence[Row]) -> Table:
    rows = [
        {
            **row,
            "status": STATUS[row["status"]],
            # Zero is not missing.
            "catch": None if row["status"] == "missed" and not row["catch"] else row["catch"],
            "filled": row["filled"] or None,
        }
        for row in days
    ]
    columns = [
        column("date", "Trap day", "date"),
        column("status", "Status", "text"),
        column("hours_fished", "Hours fished", "number", places=1),
        unprinted(column("effort", "Effort", "percent")),
        column("catch", "Counted (fish)"),
        column("filled", "Filled in (fish)"),
    ]
    note = "Fish filled in were not counted: they stand for time not fished or catch not examined."
    estimated = any("passage" in row for row in days)
    if estimated:
        columns += [column("efficiency", "Efficiency", "percent")]
        columns += [column("passage", "Passage (fish)", "fish", limits=_LIMITS), _CUMULATIVE]
        note += f" {_ROUNDING} The limits of days do not add."
    title = "Daily catch and passage" if estimated else "Daily catch"
    total = {"date": "Total", **total_of(rows, "hours_fished", "catch", "filled")}
    return Table(title, columns, rows, "Catch does not count recaptures.", note, total, basis.confidence)
