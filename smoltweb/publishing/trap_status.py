"""Whether each trap is fishing, by its last check."""

from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from fieldlog import quality
from fieldlog.last_checks import last_checks
from fieldlog.models import Program, Trap, TrapSet
from fieldlog.vocabulary import SetStatus


@dataclass(frozen=True)
class TrapStatus:
    trap: Trap
    last: TrapSet | None
    words: str
    tone: str = ""


def trap_statuses(program: Program) -> list[TrapStatus]:
    now, seasons = timezone.now(), list(program.seasons.all())
    patience = timedelta(hours=quality.limits_of(program).overdue_hours)
    found, latest = [], last_checks(program)
    for trap in program.traps.filter(in_use=True).select_related("site"):
        last = latest.get(trap.pk)
        today = trap.site.clock.day_of(now)
        current = [season for season in seasons if season.start <= today <= season.end]
        late = last is not None and now - last.end > patience
        if last is None:
            state = "Not started", ""
        elif late and not current:
            state = "Out of season", ""
        elif late and all(trap.site.clock.day_ending(last.end) < season.start for season in current):
            state = "Not started", ""
        elif not last.left_fishing:
            state = "Stopped", "caution"
        elif late:
            state = "Overdue", "bad"
        elif last.status == SetStatus.STOPPED:
            state = "Fishing, after a stop", "caution"
        else:
            state = "Fishing", "good"
        found.append(TrapStatus(trap, last, *state))
    return found
