"""One box of a form, with its label, help and problems."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.forms.utils import flatatt
from django.template.loader import render_to_string

Choices = Sequence[tuple[Any, Any]]
# Numbers go in text boxes: a browser would empty a number box that holds a typing slip.
_INPUTS = {
    "whole": {"inputmode": "numeric"},
    "decimal": {"inputmode": "decimal"},
    "date": {"type": "date"},
    "moment": {"type": "datetime-local"},
}


@dataclass
class Box:
    name: str
    label: str
    value: str
    errors: list[str]
    kind: str = "text"  # or whole, decimal, date, moment, tick, notes, select
    help: str = ""
    groups: Sequence[tuple[str, Choices]] = ()
    suggestions: str = ""  # the id of a datalist
    beside: "Box | None" = None
    carried: dict[str, str] = field(default_factory=dict)  # hidden fields that travel with it
    focused: bool = False
    queries: Sequence[str] = ()

    @property
    def attributes(self) -> str:
        described_by = [
            f"{self.name}-{part}" for part in ("errors", "queries", "help") if getattr(self, part)
        ]
        given = {
            "name": self.name,
            "id": self.name,
            "list": self.suggestions,
            "step": "1" if self.kind == "moment" and self.value.count(":") > 1 else "",
            "aria-invalid": "true" if self.errors else "",
            "aria-describedby": " ".join(described_by),
            "autofocus": self.focused,
        }
        return flatatt({name: value for name, value in given.items() if value} | _INPUTS.get(self.kind, {}))

    def __str__(self) -> str:
        return render_to_string("records/box.html", {"box": self})
