"""Values as the text that a person types, and back."""

import re
from datetime import datetime

from fieldlog.models import Trap
from fieldlog.pages.wording import exactly

_QUALIFIED = re.compile(r"\s*(<=|>=|<|>)?(.*)", re.DOTALL)


def as_text(value: object) -> str:
    if value is None or value is False:
        return ""
    if value is True:
        return "on"
    return exactly(value) if isinstance(value, float) else str(value)


def whole_number(text: str | None) -> int | None:
    return int(text) if text and re.fullmatch(r"[0-9]{1,9}", text) else None


def qualified(text: str) -> dict[str, str]:
    """Read "<7" as a qualifier and a value."""
    match = _QUALIFIED.fullmatch(text.replace("≤", "<=").replace("≥", ">="))
    return {"qualifier": match[1] or "", "value": match[2].strip()} if match else {"value": text}


def clock_text(moment: datetime, trap: Trap) -> str:
    local = trap.site.clock.local(moment).replace(tzinfo=None)
    return local.isoformat(timespec="seconds" if local.second else "minutes")
