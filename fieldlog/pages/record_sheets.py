"""The forms of a release, a reading and an adult sample."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from fieldlog import variables
from fieldlog.entries import AdultSampleEntry, ReadingEntry, ReleaseEntry
from fieldlog.pages.box import Box
from fieldlog.pages.sheet import Sheet
from fieldlog.pages.typed import qualified, whole_number
from fieldlog.pages.wording import exactly
from fieldlog.problems import Problem
from fieldlog.vocabulary import FishSource, Purpose


class ReleaseSheet(Sheet):
    ENTRY = ReleaseEntry
    PLAIN = {
        **dict.fromkeys(("trap", "purpose", "source"), "select"),
        **dict.fromkeys(("name", "species", "mark", "life_stage", "run", "origin", "place", "group"), "text"),
        **dict.fromkeys(("released", "died_before_release", "recaptured", "open_days"), "whole"),
        **{"distance_m": "decimal", "fork_lengths_mm": "notes", "notes": "notes"},
    }
    TIMES = ("released_at",)
    CHOICES = {"purpose": Purpose.choices, "source": FishSource.choices}
    HELP = {
        "mark": "Join marks on one fish with +.",
        "released": "Alive and let go.",
        "recaptured": "Only for old records whose recaptures are not in checks.",
        "open_days": "How long its marks are expected in the trap.",
        "group": "A label for analysing some releases apart, such as day or night.",
        "fork_lengths_mm": "One for each fish measured, with spaces or commas between them.",
    }

    @property
    def rarer(self) -> list[Box]:
        fields = ("source", "life_stage", "run", "origin", "place", "distance_m", "group", "open_days")
        return [self.boxes[name] for name in (*fields, "recaptured", "fork_lengths_mm")]

    @property
    def rarer_errors(self) -> bool:
        return any(box.errors or box.queries for box in self.rarer)

    def _show(self, entry: Any) -> None:
        super()._show(entry)
        self.typed["fork_lengths_mm"] = " ".join(map(exactly, entry.fork_lengths_mm))

    def _data(self, problems: list[Problem]) -> dict[str, Any]:
        lengths = self.typed.get("fork_lengths_mm", "").replace(",", " ").split()
        self._box_of |= {f"fork_lengths_mm.{at}": "fork_lengths_mm" for at in range(len(lengths))}
        return super()._data(problems) | {"fork_lengths_mm": lengths}


class ReadingSheet(Sheet):
    """One choice names both the variable and its unit, as `gauge:ft`, so the two cannot disagree."""

    ENTRY = ReadingEntry
    PLAIN = {"trap": "select", "variable": "select", "value": "text", "notes": "notes"}
    TIMES = ("time",)
    HELP = {"value": "Beyond the instrument's range, write <7 or >1000."}

    @cached_property
    def boxes(self) -> dict[str, Box]:
        boxes = super().boxes
        usual = self.trap.site.units if self.trap else {}
        groups: dict[str, list[tuple[str, str]]] = {"": [], "In other units": []}
        for name, built_in in variables.BUILT_IN.items():
            for unit, symbol in variables.unit_choices(name):
                group = "" if usual.get(name, unit) == unit else "In other units"
                groups[group].append((f"{name}:{unit}", f"{built_in.label} ({symbol})"))
        for own in self.names.program.variables.all():
            groups[""].append(
                (own.name, variables.label_of(own.name) + (f" ({own.unit})" if own.unit else ""))
            )
        chosen = boxes["variable"].value
        if chosen and not any(chosen == value for group in groups.values() for value, _ in group):
            groups[""].append((chosen, chosen))
        boxes["variable"].groups = list(groups.items())
        return boxes

    def _show(self, entry: Any) -> None:
        super()._show(entry)
        self.typed["value"] = f"{entry.qualifier}{exactly(entry.value)}"
        if entry.variable in variables.BUILT_IN:
            self.typed["variable"] = f"{entry.variable}:{entry.unit}"

    def _data(self, problems: list[Problem]) -> dict[str, Any]:
        data = super()._data(problems)
        self._box_of["unit"] = "variable"
        variable, _, unit = data["variable"].partition(":")
        if variable in variables.BUILT_IN:
            data |= {"variable": variable, "unit": unit}
        return data | qualified(data["value"])


class AdultSampleSheet(Sheet):
    ENTRY = AdultSampleEntry
    PLAIN = {
        **{"season": "select", "date": "date", "marked": "whole", "unmarked": "whole", "notes": "notes"},
        **dict.fromkeys(("species", "gear", "mark"), "text"),
    }
    HELP = {
        "season": "The season in which they left as smolts.",
        "date": "The day the adults were examined.",
        "gear": "Such as weir, seine or carcass survey.",
        "mark": "The mark that was looked for.",
        "marked": "Adults with the mark.",
        "unmarked": "Adults without it.",
    }

    @cached_property
    def boxes(self) -> dict[str, Box]:
        boxes = super().boxes
        seasons = [(str(pk), season.name) for pk, season in self.names.seasons.items()]
        boxes["season"].groups = [("", [("", "Choose a season"), *seasons])]
        return boxes

    def _begin(self, asked: Mapping[str, str]) -> None:
        if whole_number(asked.get("season")) in self.names.seasons:
            self.typed["season"] = asked["season"]
