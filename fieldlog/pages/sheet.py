"""A form as the text in its boxes.

A sheet holds no rules. It turns an entry into text and text into an entry, and puts each of the write
path's problems beside its box. Boxes are named by the same dotted paths as problems are.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from hashlib import sha256
from typing import Any, ClassVar, Self
from uuid import uuid4

from django.utils import timezone

from fieldlog.entries import Entry
from fieldlog.models import Term, Trap
from fieldlog.pages.box import Box, Choices
from fieldlog.pages.typed import as_text, clock_text, whole_number
from fieldlog.pages.wording import UNITS, Names, label
from fieldlog.problems import Problem, Refused
from fieldlog.quality import Query


class Sheet:
    ENTRY: ClassVar[type[Entry]]
    # The fields that have one box each, with the kind of box.
    PLAIN: ClassVar[dict[str, str]]
    TIMES: ClassVar[tuple[str, ...]] = ()
    CHOICES: ClassVar[dict[str, Choices]] = {}
    HELP: ClassVar[dict[str, str]] = {}

    def __init__(self, names: Names, typed: Mapping[str, str]) -> None:
        self.names = names
        self.typed = {name: re.sub(r"\r\n?", "\n", text) for name, text in typed.items()}
        self.errors: dict[str, list[str]] = defaultdict(list)
        self.summary: list[dict[str, str]] = []
        self.queries: dict[str, list[str]] = defaultdict(list)
        self.queried: list[dict[str, str]] = []
        self._focus = ""
        # Blank lines are skipped, so a problem's path may not be the name of its box.
        self._box_of: dict[str, str] = {}

    @classmethod
    def blank(cls, names: Names, asked: Mapping[str, str]) -> Self:
        defaults = {
            name: as_text(about.default)
            for name, about in cls.ENTRY.model_fields.items()
            if name in cls.PLAIN and not about.is_required() and about.default
        }
        sheet = cls(names, defaults | {"id": str(uuid4())})
        sheet._begin(asked)
        return sheet

    @classmethod
    def of(cls, names: Names, entry: Entry, version: int) -> Self:
        sheet = cls(names, {name: as_text(getattr(entry, name)) for name in ("id", *cls.PLAIN)})
        sheet.typed["version"] = str(version)
        sheet._show(entry)
        return sheet

    def read(self) -> Entry:
        """The entry that was typed. Raises `Refused`."""
        problems: list[Problem] = []
        try:
            entry = self.ENTRY.parse(self._data(problems))
        except Refused as refusal:
            raise Refused([*problems, *refusal.problems]) from None
        if problems:
            raise Refused(problems)
        return entry

    def rearrange(self) -> bool:
        """Obey a button that changes the form rather than saving it, if one was pressed."""
        return False

    def refuse(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            name = self._box_of.get(problem.field, problem.field)
            if problem.message not in self.errors[name]:
                self.errors[name].append(problem.message)
                self.summary.append({"name": name, "message": problem.message})
        for item in self.summary:
            item["label"] = self._title(item["name"])

    def query(self, queries: Sequence[Query]) -> bool:
        """Put queries beside their boxes, unless the form has shown them all before. Says if it did."""
        shown = self.typed.get("queried", "").split()
        keys = [sha256(query.message.encode()).hexdigest()[:12] for query in queries]
        if set(keys) <= set(shown):
            return False
        self.typed["queried"] = " ".join(dict.fromkeys([*shown, *keys]))
        for query in queries:
            name = self._box_of.get(query.field, query.field)
            if query.message not in self.queries[name]:
                self.queries[name].append(query.message)
                self.queried.append({"name": name, "message": query.message})
        for item in self.queried:
            item["label"] = self._title(item["name"])
        return True

    @property
    def trap(self) -> Trap | None:
        return self.names.traps.get(whole_number(self.typed.get("trap")) or 0)

    @property
    def version(self) -> int | None:
        return whole_number(self.typed.get("version"))

    @cached_property
    def boxes(self) -> dict[str, Box]:
        boxes = {
            name: self._box(name, kind, help=self.HELP.get(name, "")) for name, kind in self.PLAIN.items()
        }
        for name, choices in self.CHOICES.items():
            boxes[name].groups = [("", [(str(value), words) for value, words in choices])]
        if self.TIMES:
            traps = [one for one in self.names.traps.values() if one.in_use or one == self.trap]
            choices = [(str(one.pk), one.name) for one in traps or self.names.traps.values()]
            boxes["trap"].groups = [("", choices if self.trap else [("", "Choose a trap"), *choices])]
            boxes["date"] = self._box("date", "date")
            boxes["date_only"] = self._box("date_only", "tick", label="Only the date was recorded")
        for name in self.TIMES:
            boxes[name] = self._box(name, "moment", carried=self._carried(f"{name}.exact"))
        boxes["reason"] = self._box("reason", label="Reason for the correction (optional)")
        return boxes

    def suggestions(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {vocabulary: [] for vocabulary in Term.VOCABULARIES}
        for term in self.names.program.terms.all():
            found.setdefault(term.vocabulary, []).append(term.name)
        return found

    def trap_defaults(self) -> dict[int, dict[str, Any]]:
        """What a new form holds at each trap, for the script that follows a change of trap."""
        return {
            pk: {"boxes": self._defaults_at(trap), "units": trap.site.units}
            for pk, trap in self.names.traps.items()
        }

    def _defaults_at(self, trap: Trap) -> dict[str, str]:
        now = timezone.now().replace(second=0, microsecond=0)
        return self._time_boxes(self.TIMES[-1], now, trap)

    def _begin(self, asked: Mapping[str, str]) -> None:
        traps = self.names.traps
        usual = next((one for one in traps.values() if one.in_use), next(iter(traps.values())))
        trap = traps.get(whole_number(asked.get("trap")) or 0, usual)
        self.typed |= {"trap": str(trap.pk)} | self._defaults_at(trap)

    def _show(self, entry: Any) -> None:
        if self.TIMES:
            self.typed |= {"date": as_text(entry.date), "date_only": as_text(bool(entry.date))}
        for name in self.TIMES:
            self.typed |= self._time_boxes(name, getattr(entry, name), self.names.traps[entry.trap])

    def _data(self, problems: list[Problem]) -> dict[str, Any]:
        data = self._values(self.PLAIN) | {"id": self.typed.get("id")}
        if self.TIMES and self.typed.get("date_only"):
            self._box_of |= dict.fromkeys(self.TIMES, "date")
            return data | {"date": self.typed.get("date")}
        return data | {name: self._moment(name) for name in self.TIMES}

    def _values(self, kinds: Mapping[str, str], prefix: str = "") -> dict[str, Any]:
        texts = {name: self.typed.get(prefix + name, "").strip() for name in kinds}
        return {name: bool(text) if kinds[name] == "tick" else text for name, text in texts.items()}

    @staticmethod
    def _time_boxes(name: str, moment: datetime, trap: Trap) -> dict[str, str]:
        return {name: clock_text(moment, trap), f"{name}.exact": moment.isoformat()}

    def _moment(self, name: str) -> str:
        """A box cannot show fractions of a second or which autumn hour is meant: untouched, it keeps them."""
        text, exact = self.typed.get(name, ""), self.typed.get(f"{name}.exact", "")
        try:
            if self.trap and text == clock_text(datetime.fromisoformat(exact), self.trap):
                return exact
        except (ValueError, OverflowError):
            pass
        return text

    def _carried(self, *names: str) -> dict[str, str]:
        return {name: self.typed.get(name, "") for name in names}

    def _box(self, name: str, kind: str = "text", **more: Any) -> Box:
        field_name = name.rpartition(".")[2]
        unit = f" ({UNITS[field_name]})" if field_name in UNITS else ""
        more.setdefault("label", label(field_name) + unit)
        if field_name in Term.VOCABULARIES:
            more["suggestions"] = f"known-{field_name}"
        more |= {"focused": name == self._focus, "queries": self.queries[name]}
        return Box(name=name, value=self.typed.get(name, ""), errors=self.errors[name], kind=kind, **more)

    def _title(self, name: str) -> str:
        """What the summary of problems calls a box. Blank if the form has no such box."""
        if name == "reason":
            return "Reason"
        return self.boxes[name].label if name in self.boxes else ""
