"""The catch and recapture lines of the check form.

A line's boxes are named `catch.SLOT.FIELD`. Slots keep the stored order, although recaptures are shown
apart from the catch.
"""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django.utils import timezone

from fieldlog import display
from fieldlog.entries import CatchEntry
from fieldlog.models import Release
from fieldlog.open_releases import takes_recaptures
from fieldlog.pages.box import Box, Choices
from fieldlog.pages.changes import RARER_FIELDS
from fieldlog.pages.sheet import Sheet
from fieldlog.pages.typed import as_text
from fieldlog.pages.wording import label
from fieldlog.problems import Problem
from fieldlog.vocabulary import Purpose, marks_in

_KINDS = dict.fromkeys(CatchEntry.model_fields, "text") | {
    **dict.fromkeys(("count", "dead"), "whole"),
    **dict.fromkeys(("fork_length_mm", "weight_g", "scale_loss_percent"), "decimal"),
    **{"estimated": "tick", "notes": "notes", "release": "select"},
}
_LINE = re.compile(r"catch\.([0-9]{1,6})\.(\w+)")


@dataclass(frozen=True)
class Line:
    slot: str
    boxes: list[Box]
    rarer: list[Box]

    @property
    def rarer_errors(self) -> bool:
        return any(box.errors or box.queries for box in self.rarer)

    @property
    def digest(self) -> str:
        """What the folded boxes hold."""
        return " · ".join(
            box.label if box.kind == "tick" else f"{box.label} {box.value}" for box in self.rarer if box.value
        )


class CatchLines(Sheet):
    def rearrange(self) -> bool:
        if slot := self.typed.pop("remove", ""):
            self.typed = {
                key: text for key, text in self.typed.items() if not key.startswith(f"catch.{slot}.")
            }
        if added := self.typed.pop("add", ""):
            self._focus = self._add_line("release" if added == "recapture" else "species")
        return bool(slot or added)

    @cached_property
    def catch(self) -> list[Line]:
        return [
            self._line(str(slot), recapture=False) for slot in self._slots() if not self._is_recapture(slot)
        ]

    @cached_property
    def recaptures(self) -> list[Line]:
        return [self._line(str(slot), recapture=True) for slot in self._slots() if self._is_recapture(slot)]

    def patterns(self) -> dict[str, Line]:
        """Blank lines for the script to copy."""
        return {"catch": self._line("SLOT", recapture=False), "recapture": self._line("SLOT", recapture=True)}

    @cached_property
    def releases(self) -> dict[str, Release]:
        return {str(pk): one for pk, one in self.names.releases.items() if not one.deleted_at}

    @cached_property
    def open_releases(self) -> list[Release]:
        """Those whose marks are expected at this site on this set's trap day, the latest first."""
        start, end = self._period()
        return [
            one
            for one in self.releases.values()
            if self.trap and takes_recaptures(one, self.trap, start, end)
        ]

    @property
    def open_trials(self) -> list[Release]:
        """Tagging can go on daily under one mark, and those fish are seldom seen again."""
        return [
            one for one in self.open_releases if one.purpose in (Purpose.EFFICIENCY, Purpose.BETWEEN_TRAPS)
        ]

    def ambiguous_marks(self) -> list[str]:
        shared = Counter((one.species, marks_in(one.mark)) for one in self.open_releases if one.mark)
        tried = dict.fromkeys((one.species, marks_in(one.mark)) for one in self.open_trials)
        return [
            f"{species} marked {'+'.join(marks)}" for species, marks in tried if shared[species, marks] > 1
        ]

    def _period(self) -> tuple[datetime, datetime]:
        try:
            if self.trap:
                clock = self.trap.site.clock
                if self.typed.get("date_only"):
                    end = clock.end_of(date.fromisoformat(self.typed.get("date", "")))
                else:
                    end = clock.to_utc(datetime.fromisoformat(self.typed.get("end", "")))
                return clock.start_of(clock.day_ending(end)), end
        except (ValueError, OverflowError):
            pass
        return timezone.now(), timezone.now()

    @cached_property
    def _release_groups(self) -> list[tuple[str, Choices]]:
        def choice(one: Release) -> tuple[str, str]:
            parts = (one.mark, one.species, display.day(one.day), one.name, one.trap.name)
            return str(one.pk), " · ".join(filter(None, parts[: 5 if len(self.names.traps) > 1 else 4]))

        others = [choice(one) for one in self.releases.values() if one not in self.open_releases]
        return [
            ("", [("", "Choose a release")]),
            ("Open releases", [choice(one) for one in self.open_releases]),
            ("Other releases", others),
        ]

    def _slots(self) -> list[int]:
        return sorted({int(match[1]) for name in self.typed if (match := _LINE.fullmatch(name))})

    def _is_recapture(self, slot: int) -> bool:
        return f"catch.{slot}.release" in self.typed

    def _add_line(self, first_field: str, value: str = "") -> str:
        name = f"catch.{max(self._slots(), default=-1) + 1}.{first_field}"
        self.typed[name] = value
        return name

    def _line(self, slot: str, *, recapture: bool) -> Line:
        def boxes(*fields: str) -> list[Box]:
            return [self._box(f"catch.{slot}.{field}", _KINDS[field]) for field in fields]

        if not recapture:
            return Line(slot, boxes("species", "count", "dead", "mark"), boxes(*RARER_FIELDS))
        line = Line(slot, boxes("release", "count", "dead"), boxes(*RARER_FIELDS))
        line.boxes[0].groups = self._release_groups
        line.boxes[0].carried = self._carried(f"catch.{slot}.mark", f"catch.{slot}.stored_release")
        return line

    def _show_lines(self, lines: tuple[CatchEntry, ...]) -> None:
        for slot, line in enumerate(lines):
            given = line.model_dump(exclude_defaults=True) | (
                {"stored_release": line.release} if line.release else {}
            )
            self.typed |= {f"catch.{slot}.{field}": as_text(value) for field, value in given.items()}

    def _read_lines(self, problems: list[Problem]) -> list[dict[str, Any]]:
        lines: list[dict[str, Any]] = []
        for slot in self._slots():
            box, path = f"catch.{slot}.", f"catch.{len(lines)}."
            line = self._values(_KINDS, box)
            stored_release = self.typed.get(box + "stored_release")
            # A release that was only offered, and given no count, is not a recapture.
            if not stored_release and not any(value for field, value in line.items() if field != "release"):
                continue
            self._box_of |= {path + field: box + field for field in _KINDS}
            if self._is_recapture(slot):
                self._box_of |= dict.fromkeys((path + "species", path + "mark"), box + "release")
                release = self.releases.get(line["release"])
                if not line["release"]:
                    problems.append(Problem(path + "release", "Choose the release that these fish are from."))
                # With no such release the write path refuses the line, whatever its species.
                line["species"] = release.species if release else "unknown"
                if release and line["release"] != stored_release:
                    line["mark"] = release.mark
            lines.append(line)
        return lines

    def _title(self, name: str) -> str:
        if match := _LINE.fullmatch(name):
            recapture = self._is_recapture(int(match[1]))
            place = [line.slot for line in (self.recaptures if recapture else self.catch)].index(match[1]) + 1
            return f"{'Recapture' if recapture else 'Catch'} line {place}, {label(match[2]).lower()}"
        return super()._title(name)
