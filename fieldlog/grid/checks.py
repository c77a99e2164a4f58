"""Read the rows of checks into entries. The rules are the write path's."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from fieldlog import display
from fieldlog.entries import SetEntry
from fieldlog.grid import shorthand
from fieldlog.grid.catch import Tally
from fieldlog.grid.columns import Fish, reading_key, reading_units
from fieldlog.grid.releases import Recaptures
from fieldlog.grid.rows import Batch, Row
from fieldlog.models import Trap
from fieldlog.pages.typed import qualified
from fieldlog.vocabulary import Debris, SetStatus

# Two labels begin with N, so "not counted" goes by U, as in files.
STATUS_CODES = {status.value[0].upper(): status for status in SetStatus}
_STATUSES = {status.value.replace("_", " "): status.value for status in SetStatus} | {
    "not counted": "uncounted",
    "nc": "uncounted",
    "nf": "not_fished",
}
_DEBRIS = {value: value for value in Debris.values if value}
_GEAR_SHARES = dict.fromkeys(("yes", "x", "true", "half", "1"), "0.5") | dict.fromkeys(
    ("no", "false", "0"), "1"
)
_SAME_NAME = ("start", "end", "status", "cone_rpm", "debris", "crew", "notes")


class CheckReader:
    def __init__(self, trap: Trap, batch: Batch, kinds: Sequence[Fish], recaptures: Recaptures) -> None:
        self._trap, self._clock, self._recaptures = trap, trap.site.clock, recaptures
        self._order, self._mark = batch.date_order, batch.decimal_mark
        self._tallies = [Tally(kind) for kind in kinds]
        self._units = reading_units(trap)
        self._last_day: date | None = None

    def read(self, rows: Sequence[Row]) -> None:
        above = None
        for row in rows:
            if row.stored:
                row.end, row.day = row.record.end, row.record.date or self._clock.local(row.record.end).date()
                row.understood = [self._period_words(row.record.start, row.record.end, row.record.date)]
            else:
                self._read(row, above)
            above = row

    def _read(self, row: Row, above: Row | None) -> None:
        row.column_of = {name: name for name in _SAME_NAME} | {"gear_share": "half_cone"}
        period = self._period(row, above)
        status = row.read("status", shorthand.code, _STATUSES, "F, S, U or N") or SetStatus.FISHED
        if status != SetStatus.FISHED:
            row.understood.append(SetStatus(status).label)
        data = {
            "trap": self._trap.pk,
            "status": status,
            "catch": self._catch(row, status, period),
            "readings": self._readings(row),
            "gear_share": row.read("half_cone", shorthand.code, _GEAR_SHARES, "Y or N"),
            "cone_rpm": row.read("cone_rpm", self._speeds),
            "debris": row.read("debris", shorthand.code, _DEBRIS, "N, L, M or H"),
            "crew": row.text("crew"),
        }
        row.enter(SetEntry, data | period)
        if not period:
            row.entry = None

    def _period(self, row: Row, above: Row | None) -> dict[str, Any]:
        # A date that cannot be read does not cost the rows below it their year.
        self._last_day = (above and above.day) or self._last_day
        day_above = above.day if above and row.text("date") == "+1" else self._last_day
        row.day = row.read("date", shorthand.day, self._order, day_above)
        row.end = row.read("end", self._end, row, day_above)
        if not row.day and not row.faulty("date", "end"):
            row.fault("date", "Give the date of the check.")
        if row.day and not row.text("start") and not row.text("end"):
            row.column_of |= {"start": "date", "end": "date"}
            start, row.end = self._clock.start_of(row.day), self._clock.end_of(row.day)
            row.understood.append(self._period_words(start, row.end, row.day))
            return {"date": row.day, "start": start, "end": row.end}
        if row.text("start") and not row.text("end"):
            row.fault("end", "Give the end too, or clear the start for a check with only a date.")
        if row.end is None:
            row.read("start", shorthand.dated_time)
            return {}
        began = row.read("start", self._start, row.end) if row.text("start") else self._follow(row, above)
        if began is None:
            return {}
        row.understood.append(self._period_words(began, row.end, None))
        return {"start": began, "end": row.end}

    def _end(self, text: str, row: Row, day_above: date | None) -> datetime | None:
        day_text, hands = shorthand.dated_time(text)
        if day_text:
            day = shorthand.day(day_text, self._order, row.day or day_above)
            if row.day not in (None, day):
                raise ValueError(
                    f"This is on {display.day(day)}, but the row's date is {display.day(row.day)}."
                )
            row.day = day
        return self._clock.to_utc(datetime.combine(row.day, time()) + hands) if row.day else None

    def _start(self, text: str, end: datetime) -> datetime:
        day_text, hands = shorthand.dated_time(text)
        local_end = self._clock.local(end).replace(tzinfo=None)
        if day_text:
            # A December start takes the year before a January end.
            year_of = local_end.date() - timedelta(days=62 if local_end.month <= 2 else 0)
            start = datetime.combine(shorthand.day(day_text, self._order, year_of), time()) + hands
        else:
            start = datetime.combine(local_end.date(), time()) + hands
            while start >= local_end:
                start -= timedelta(days=1)
        return self._clock.to_utc(start)

    def _follow(self, row: Row, above: Row | None) -> datetime | None:
        """The start of a row that gives none."""
        if above:
            row.starts_after = above
            if above.end is None:
                row.fault(
                    "start", f"This starts when row {above.number} ends. Mend that row, or give a start."
                )
            return above.end
        if row.record:  # stored, but the answer never arrived: by now it is itself the last check
            return row.record.start
        last = self._trap.sets.live().filter(end__lt=row.end).order_by("end", "start").last()
        if last and last.left_fishing:
            return last.end
        why = "The trap was not left fishing at its last check" if last else "The trap has no earlier check"
        row.fault("start", f"{why}, so give the start.")
        return None

    def _period_words(self, start: datetime, end: datetime, day: date | None) -> str:
        if day:
            return f"{display.day(day)}, whole trap day"
        first, last = self._clock.local(start), self._clock.local(end)
        year = "" if first.year == last.year else f" {first.year}"
        hours = display.decimal((end - start) / timedelta(hours=1), 1)
        return f"{first.day} {first:%b}{year} {first:%H:%M} – {display.day(last)} {last:%H:%M}, {hours} h"

    def _catch(self, row: Row, status: str, period: dict[str, Any]) -> list[dict[str, Any]]:
        lines: list[dict[str, Any]] = []
        row.column_of["catch"] = self._tallies[0].count if self._tallies else "status"
        for tally in self._tallies:
            for line in tally.lines(row, self._mark):
                path, measured = f"catch.{len(lines)}", "fork_length_mm" in line
                row.column_of |= {path: tally.count, f"{path}.dead": tally.dead}
                if measured:
                    row.column_of[f"{path}.fork_length_mm"] = tally.lengths
                lines.append(line)
        counted = status in (SetStatus.FISHED, SetStatus.STOPPED) and not row.faulty("status")
        if counted and not any(row.text(tally.count) for tally in self._tallies):
            how = "Type 0 for an empty trap" if self._tallies else "Add a kind of fish and give its count"
            message = f"This row has no count. {how}, or set the status to U (not counted) or N (not fished)."
            if not row.faulty(*(tally.count for tally in self._tallies)):
                row.fault(row.column_of["catch"], message)
        for line in self._recaptures.lines(row, period["start"], period["end"]) if period else ():
            row.column_of[f"catch.{len(lines)}"] = "recaptures"
            lines.append(line)
        return lines

    def _readings(self, row: Row) -> list[dict[str, Any]]:
        readings: list[dict[str, Any]] = []
        # In the order in which the write path keeps them, so that a path means one cell before and after.
        for variable, unit in sorted(self._units.items()):
            if reading := row.read(key := reading_key(variable, unit), self._reading):
                row.column_of[f"readings.{len(readings)}"] = key
                readings.append(reading | {"variable": variable, "unit": unit})
        return readings

    def _reading(self, text: str) -> dict[str, Any]:
        parts = qualified(text)
        return {**parts, "value": shorthand.number(parts["value"], self._mark)}

    def _speeds(self, text: str) -> list[float]:
        return [shorthand.number(part, self._mark) for part in shorthand.several(text, self._mark, places=2)]
