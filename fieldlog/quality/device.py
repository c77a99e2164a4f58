"""What static/js/queries.js needs in order to query an entry with no connection."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max
from django.utils import timezone

from fieldlog import variables
from fieldlog.models import Program, Release, TrapSet
from fieldlog.quality import species
from fieldlog.quality.standards import Standards
from fieldlog.quality.surroundings import Period, stored_periods, stored_releases

_LIMITS = (
    *("measuring_quota", "overdue_hours", "longest_set_hours", "longest_gap_hours", "count_factor"),
    *("small_count", "holding_days", "lowest_condition", "highest_condition", "turned_off"),
)
# By program: what was last asked, and the answer by the version of each set.
_last_described: dict[int, tuple[object, dict[tuple[Any, ...], dict[str, Any]]]] = {}


def device_context(program: Program) -> dict[str, Any]:
    """The limits, clocks and seasons, and totals of the last days of trapping, as JSON values."""
    standards, now = Standards(program), timezone.now()
    latest = TrapSet.objects.live().filter(program=program, end__lte=now).aggregate(end=Max("end"))["end"]
    releases = Release.objects.live().filter(program=program, released_at__lte=now)
    last_day = latest or releases.aggregate(at=Max("released_at"))["at"] or now
    since = last_day - timedelta(days=max(8, standards.limits.holding_days + 2))
    # On the hour, so that phones ask the same thing.
    until = now.replace(minute=0, second=0, microsecond=0) + timedelta(days=2, hours=1)
    return {
        "limits": {name: getattr(standards.limits, name) for name in _LIMITS},
        "salmonids": [list(one[1:]) for one in species.SALMONIDS],
        "shortest_adult_mm": species.SHORTEST_ADULT_MM,
        "adult_words": list(species.ADULT_WORDS),
        "spare_words": list(species.SPARE_WORDS),
        "own_sizes": [[name, *sizes] for name, sizes in standards.own_sizes.items()],
        "variables": {
            name: {
                "label": known.label,
                "range": list(standards.ranges[name]),
                "units": {key: [unit.symbol, unit.scale, unit.offset] for key, unit in known.units.items()},
            }
            for name, known in variables.BUILT_IN.items()
        },
        "traps": {
            str(trap.pk): {
                "site": trap.site_id,
                "timezone": trap.site.timezone,
                "day_starts_at": f"{trap.site.day_starts_at:%H:%M:%S}",
                "units": trap.site.units,
            }
            for trap in program.traps.select_related("site")
        },
        "seasons": [
            {"id": one.pk, "start": str(one.start), "end": str(one.end)} for one in program.seasons.all()
        ],
        # Earlier sets may exist that the device knows nothing of.
        "known_since": since.isoformat() if latest else None,
        "sets": _sets(program, since, until),
        "releases": [
            one.model_dump(mode="json", exclude_defaults=True, exclude={"notes", "place", "fork_lengths_mm"})
            for one in stored_releases(program, since, until).values()
        ],
    }


def _sets(program: Program, since: datetime, until: datetime) -> list[dict[str, Any]]:
    """Every phone asks after every check, so a set that was described last time is not totalled again."""
    asked = (program.created_at, program.data_version, since, until)
    last_asked, known = _last_described.get(program.pk, (None, {}))
    if asked == last_asked:
        return list(known.values())
    stored = TrapSet.objects.live().filter(program=program, end__gte=since, start__lte=until)
    versions = list(stored.values_list("end", "pk", "version", "updated_at"))
    first_new = next((one[0] for one in versions if one not in known), None)
    new = stored_periods(program, first_new, until, fish_since=first_new) if first_new else {}
    described = {
        one: known.get(one) or _as_entry(new[one[1]]) for one in versions if one in known or one[1] in new
    }
    _last_described[program.pk] = (asked, described)
    return list(described.values())


def _as_entry(period: Period) -> dict[str, Any]:
    usual = {"status": "fished", "left_fishing": True, "gear_share": 1, "catch_share": 1, "left_out": False}
    return {
        "id": str(period.id),
        "trap": period.trap,
        "start": period.start.isoformat(),
        "end": period.end.isoformat(),
        "catch": [{"species": name, "count": count} for name, count in period.fish.items()],
        **{name: getattr(period, name) for name in usual if getattr(period, name) != usual[name]},
    }
