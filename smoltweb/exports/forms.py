"""What to export."""

from typing import Any

from django import forms

import estimation
from fieldlog.models import Program
from smoltweb.analyses.pages.forms import SuggestingInput
from smoltweb.exports.results import strata_options

FORMATS = {
    "xlsx": ("Workbook", "A sheet for each table. For Excel or LibreOffice."),
    "csv": ("CSV files", "A zip with a file for each table. For R, Python or a database, at any size."),
    "package": ("Data package", "The CSV files, with a data dictionary and the credit. For an archive."),
}


class RecordsForm(forms.Form):
    format = forms.ChoiceField(
        choices=[(name, label) for name, (label, _) in FORMATS.items()],
        error_messages={"required": "Choose a format.", "invalid_choice": "Choose one of these formats."},
    )

    def __init__(self, program: Program, data: Any = None) -> None:
        super().__init__(data, initial={"format": "xlsx"}, label_suffix="")
        self.fields["season"] = forms.ModelChoiceField(
            program.seasons.all(),
            required=False,
            empty_label="The whole program",
            error_messages={"invalid_choice": "The program has no such season."},
        )


class StrataForm(forms.Form):
    """Options stay text here: `estimation` reads and checks them."""

    def __init__(self, data: Any, choices: dict[str, list[str]], initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial, label_suffix="")
        self._options = [one for one in strata_options() if choices.get(one.name, True)]
        for option in self._options:
            self.fields[option.name] = forms.CharField(
                label=option.label,
                # A list offers one name, so help on typing several would mislead.
                help_text="" if option.name in choices and "commas" in option.help else option.help,
                required=False,
                max_length=2000,
                initial=option.default,
                widget=_widget(option, choices),
            )

    def usual(self) -> list[forms.BoundField]:
        chosen = [self[name] for name in ("trap", "species") if name in self.fields]
        return chosen + [self[one.name] for one in self._options if one.section == "strata"]

    def further(self) -> list[forms.BoundField]:
        usual = self.usual()
        return [field for field in self if field not in usual]

    def further_is_used(self) -> bool:
        return any(one.errors or (one.value() or None) != one.field.initial for one in self.further())


def _widget(option: estimation.Option, choices: dict[str, list[str]]) -> forms.Widget:
    if option.choices:
        return forms.Select(choices=option.choices)
    if option.name in choices:
        names = [*choices["site"], *choices["trap"]] if option.name == "trap" else choices[option.name]
        offered = [(name, name) for name in dict.fromkeys(names)]
        return forms.Select(
            choices=offered if option.name in ("trap", "species") else [("", "All"), *offered]
        )
    if option.suggestions:
        return SuggestingInput(option.suggestions)
    return forms.TextInput({"type": "date"} if option.kind == "date" else {})
