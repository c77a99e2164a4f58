"""The check form."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any

from fieldlog import variables
from fieldlog.entries import SetEntry
from fieldlog.last_checks import last_checks
from fieldlog.models import Trap, TrapSet
from fieldlog.pages.box import Box
from fieldlog.pages.catch_lines import CatchLines
from fieldlog.pages.typed import qualified
from fieldlog.pages.wording import STATUS_MEANINGS, exactly
from fieldlog.problems import Problem
from fieldlog.vocabulary import Debris, SetStatus

_SPEED_BOXES = 3


class CheckSheet(CatchLines):
    ENTRY = SetEntry
    PLAIN = {
        "trap": "select",
        "status": "select",
        "left_fishing": "tick",
        "gear_share": "decimal",
        "catch_share": "decimal",
        "revolutions": "whole",
        "debris": "select",
        "crew": "text",
        "notes": "notes",
    }
    TIMES = ("start", "end")
    CHOICES = {"debris": Debris.choices}
    HELP = {
        "gear_share": "1 is all of it; 0.5 is half cone.",
        "catch_share": "1 is all of it. For a subsample, give its share and count only that share.",
    }
    statuses = [(value, words, STATUS_MEANINGS[value]) for value, words in SetStatus.choices]

    def rearrange(self) -> bool:
        if self.typed.pop("follow_trap", ""):
            if self.trap:
                self.typed |= self._defaults_at(self.trap)
                self._offer_readings(self.trap)
            return True
        return super().rearrange()

    @cached_property
    def speeds(self) -> list[Box]:
        return [
            self._box(f"cone_rpm.{slot}", "decimal", label=f"Speed {slot + 1} (rpm)")
            for slot in sorted({*self._numbered(r"cone_rpm\.(\d{1,2})"), *range(_SPEED_BOXES)})
        ]

    @cached_property
    def readings(self) -> list[Box]:
        return [self._reading_box(f"readings.{slot}.") for slot in self._reading_slots()]

    def _reading_box(self, prefix: str) -> Box:
        variable, unit = self.typed[prefix + "variable"], self.typed.get(prefix + "unit", "")
        box = self._box(prefix + "value", label=variables.label_of(variable))
        box.carried = self._carried(prefix + "variable")
        units = variables.unit_choices(variable) if variable in variables.BUILT_IN else [(unit, unit)]
        if len(units) > 1:
            box.beside = self._box(prefix + "unit", label=f"Unit of {box.label}", groups=[("", units)])
        else:
            box.label += f" ({units[0][1]})" if units[0][1] else ""
            box.carried |= self._carried(prefix + "unit")
        return box

    def _numbered(self, pattern: str) -> list[int]:
        matches = (re.fullmatch(pattern, name, re.ASCII) for name in self.typed)
        return sorted({int(match[1]) for match in matches if match})

    def _reading_slots(self) -> list[int]:
        return self._numbered(r"readings\.(0|[1-9]\d{0,3})\.variable")

    def _offer_readings(self, trap: Trap, stored: Mapping[str, Any] | None = None) -> None:
        """A box for every variable. One that holds a value keeps the unit it was measured in."""
        stored = stored or {}
        own = {variable.name: variable.unit for variable in self.names.program.variables.all()}
        units = trap.site.units | own | {name: reading.unit for name, reading in stored.items()}
        for slot, (variable, unit) in enumerate(units.items()):
            prefix = f"readings.{slot}."
            if not self.typed.get(prefix + "value"):
                self.typed |= {prefix + "variable": variable, prefix + "unit": unit}
            if reading := stored.get(variable):
                self.typed[prefix + "value"] = f"{reading.qualifier}{exactly(reading.value)}"

    @cached_property
    def _last_checks(self) -> dict[int, TrapSet]:
        return last_checks(self.names.program)

    def _defaults_at(self, trap: Trap) -> dict[str, str]:
        last = self._last_checks.get(trap.pk)
        # After a trap was raised, only the crew knows when it was set again.
        fishing = self._time_boxes("start", last.end, trap) if last and last.left_fishing else {}
        return super()._defaults_at(trap) | {"start": "", "start.exact": ""} | fishing

    def _begin(self, asked: Mapping[str, str]) -> None:
        super()._begin(asked)
        trap = self.names.traps[int(self.typed["trap"])]
        # A link from a gap in the review queue gives the missing time.
        for name in self.TIMES:
            with suppress(ValueError, OverflowError):
                moment = trap.site.clock.to_utc(datetime.fromisoformat(asked.get(name, "")))
                self.typed |= self._time_boxes(name, moment, trap)
        if asked.get("status") in SetStatus.values:
            self.typed["status"] = asked["status"]
        self._offer_readings(trap)
        self._add_line("species")
        for release in self.open_trials:
            self._add_line("release", str(release.pk))
        if self.releases and not self.open_trials:
            self._add_line("release")

    def _show(self, entry: Any) -> None:
        super()._show(entry)
        self._show_lines(entry.catch)
        if all(line.release for line in entry.catch):
            self._add_line("species")
        self.typed |= {f"cone_rpm.{slot}": exactly(speed) for slot, speed in enumerate(entry.cone_rpm)}
        self._offer_readings(self.names.traps[entry.trap], {one.variable: one for one in entry.readings})

    def _data(self, problems: list[Problem]) -> dict[str, Any]:
        speeds = [box for box in self.speeds if box.value.strip()]
        self._box_of |= {f"cone_rpm.{at}": box.name for at, box in enumerate(speeds)} | {
            "cone_rpm": "cone_rpm.0"
        }
        readings: list[dict[str, str]] = []
        for slot in self._reading_slots():
            box = f"readings.{slot}."
            if text := self.typed.get(box + "value", "").strip():
                for field in ("variable", "value", "unit"):
                    self._box_of[f"readings.{len(readings)}.{field}"] = box + "value"
                readings.append(self._values({"variable": "text", "unit": "text"}, box) | qualified(text))
        return super()._data(problems) | {
            "cone_rpm": [box.value.strip() for box in speeds],
            "readings": readings,
            "catch": self._read_lines(problems),
        }

    def _title(self, name: str) -> str:
        titles = (box.label for box in (*self.speeds, *self.readings) if box.name == name)
        return next(titles, "") or super()._title(name)
