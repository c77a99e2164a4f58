from typing import Any

from django import forms


class RowForm(forms.ModelForm):
    """A row of a formset. One that was emptied is dropped, like one that was never filled in."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.empty_permitted = True

    def has_changed(self) -> bool:
        return any(self[name].data not in (None, "") for name in self.fields)
